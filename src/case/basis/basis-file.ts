import { stringify } from 'yaml';
import * as z from 'zod';
import { InputError } from '../../base/errors.js';
import type { BasisDefinition } from '../../bases/definition.js';
import { DERIVATIVES } from '../../bases/dofs.js';
import { DEFAULT_TOLERANCE, type Basis, type Element } from '../../bases/element.js';
import { rejoinSpecs } from '../../bases/spec.js';
import type { Point } from '../../core/mesh/point.js';
import { formulaText, numberText } from '../../formula/print.js';
import { FORMAT_VERSION, optional, pair, scalar } from '../schema.js';
import { checkVersion } from '../values.js';
import type { Path } from '../yaml/conform.js';
import { Document } from '../yaml/document.js';

const curves = z.array(scalar);

const derivatives = Object.fromEntries(
  DERIVATIVES.map((derivative) => [derivative, optional(pair, 'The point [x, y].')]),
);

const functionals = z.strictObject({
  vertex: optional(z.array(z.enum(DERIVATIVES)), 'What is taken at every vertex, in the physical x and y.'),
  edge: optional(
    z.array(
      z.strictObject({
        value: optional(scalar, "u at this share of the edge's length."),
        normal: optional(scalar, '∂u/∂n at this share of its length.'),
        moment: optional(scalar, 'The mean of u times this formula of t, which runs from 0 to 1.'),
        normal_moment: optional(scalar, 'The mean of ∂u/∂n times this formula of t.'),
      }),
    ),
    'What is taken on every edge.',
  ),
  interior: optional(
    z.array(
      z.strictObject({ ...derivatives, moment: optional(scalar, 'The mean of u times this formula of x and y.') }),
    ),
    'What is taken in the cell.',
  ),
});

export const basisSchema = z.strictObject({
  name: optional(z.string(), "For tables; the file's name by default."),
  cell: optional(z.enum(['quad', 'triangle']), 'The square [−1, 1]², or the triangle (0,0), (1,0), (0,1).'),
  functions: optional(
    z.array(
      z.strictObject({
        node: pair,
        formula: optional(scalar, 'The function, in x and y.'),
        curves: optional(curves, 'In place of a formula: the curves inside the cell on which it vanishes.'),
      }),
    ),
    'The function of each node.',
  ),
  symmetric: optional(z.boolean(), "Whether the cell's symmetries generate the functions that are not listed."),
  nodes: optional(z.array(pair), 'The nodes of a span, in any order.'),
  span: optional(
    z.union([z.array(scalar), z.string()]),
    'As many functions as there are nodes or dofs. Pk and Qk stand for all their monomials.',
  ),
  dofs: optional(functionals, 'In place of nodes: the functionals to which the functions are dual.'),
  vanish: optional(functionals, 'Further functionals, which are held at 0.'),
  curves: optional(curves, 'The zero-level curves of the corner function of a twelve-node element.'),
  mean: optional(z.array(z.string()), 'The SPECs of bases with the same nodes.'),
  weights: optional(z.array(scalar), 'Their weights, which add up to 1; equal by default.'),
  parameters: optional(z.record(z.string(), scalar), 'Named numbers that a SPEC can override.'),
  bubbles: optional(
    z.union([scalar, z.array(scalar)]),
    'Adds the inner bubble times the polynomials up to this degree, or else these functions of the cell alone.',
  ),
  pieces: optional(z.array(z.array(pair)), 'The sub-cells, each by its corners, on which the functions are smooth.'),
  tolerance: optional(
    scalar,
    `How closely the nodal property, continuity and degrees hold; ${DEFAULT_TOLERANCE} by default.`,
  ),
  description: optional(z.string(), 'One line about the basis.'),
  version: optional(scalar, 'The version of this format: 1.'),
  $schema: optional(z.string(), 'For editors; ritzlab ignores it.'),
});

/** Keys that would be ignored without another. */
const COMPANIONS = { nodes: 'span', dofs: 'span', vanish: 'dofs', weights: 'mean', symmetric: 'functions' } as const;

export interface BasisFile {
  readonly definition: BasisDefinition;
  readonly functionPlaces?: Basis['functionPlaces'];
  /** Runs `work`, giving the line and column of the key that an input error starts with. */
  locating<T>(work: () => T): T;
}

export function parseBasisFile(text: string, path: string): BasisFile {
  const document = new Document(text, path, basisSchema);
  checkVersion(document);
  const data = document.value;
  for (const [key, companion] of Object.entries(COMPANIONS)) {
    if (data[key as keyof typeof COMPANIONS] && !data[companion]) {
      document.fail([key], `this goes with "${companion}"; add that, or remove this.`);
    }
  }
  const name = data.name ?? path.replace(/^.*[\\/]|\.\w+$/g, '');
  const mean = data.mean && { mean: rejoinSpecs(data.mean).map(({ spec }) => spec) };
  return {
    definition: { ...data, ...mean, name } as BasisDefinition,
    functionPlaces: data.functions?.map(({ curves }, k) =>
      document.place(['functions', k, curves ? 'curves' : 'formula']),
    ),
    locating(work) {
      try {
        return work();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const [, keys = '', cause = error.remark.text] =
          /^((?:[a-z]+(?:\[\d+\])?(?:\.|: ))+)(.*)$/s.exec(error.remark.text) ?? [];
        const steps: Path = (keys.match(/\w+/g) ?? []).map((step) => (/\d/.test(step) ? Number(step) : step));
        if (!(steps[0] in data)) throw error.at(path);
        const offset = Number(/^in ".*" at character (\d+)/.exec(cause)?.[1] ?? 1) - 1;
        const distinct = steps.filter((step, k) => step !== steps[k - 1]);
        throw document.locate(distinct, new InputError(cause, error.remark), offset);
      }
    },
  };
}

/** A basis file that stands alone: the definition with these values of its parameters, or else the functions. */
export function basisFileText(
  definition: BasisDefinition,
  basis: Basis,
  element: Element,
  { name, description, json }: { name: string; description: string; json?: boolean },
): string {
  const { bubbles, ...parameters } = basis.parameters;
  const standsAlone = ['functions', 'span', 'curves'].some((key) => key in definition);
  const body = standsAlone ? { ...definition, parameters } : writtenOut(basis, element);
  const data = Object.assign({ version: FORMAT_VERSION, name, description }, body, {
    name,
    description,
    bubbles: typeof definition.bubbles === 'object' ? definition.bubbles : bubbles,
  });
  if (json) return `${JSON.stringify(data, null, 2)}\n`;
  return stringify(data, { lineWidth: 0, aliasDuplicateObjects: false }).replace(
    /node:\n +- (.*)\n +- (.*)/g,
    'node: [$1, $2]',
  );
}

function writtenOut({ name }: Basis, { cell, nodes, formulas, tolerance, pieces }: Element): object {
  if (!formulas) {
    throw new InputError(`${name} is given as code, which a basis file cannot hold; use the SPEC instead.`);
  }
  const exactly = { digits: 17 };
  const written = (point: Point): string[] => point.map((value) => numberText(value, exactly));
  const texts = formulas().map((formula) => formulaText(formula, exactly));
  return {
    cell,
    tolerance: tolerance === DEFAULT_TOLERANCE ? undefined : tolerance,
    pieces: pieces.length > 1 ? pieces.map((piece) => piece.map(written)) : undefined,
    functions: nodes.map((node, i) => ({ node: written(node), formula: texts[i] })),
  };
}
