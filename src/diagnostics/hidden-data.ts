import { cached } from '../base/cache.js';
import type { Warn } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { CORNERS, perKind, type Point } from '../mesh/cell.js';
import { kindOf, type Mesh } from '../mesh/mesh.js';
import { coefficientFormulas } from '../problem/coefficients.js';
import type { Formula } from '../problem/problem.js';
import { typicalSize, type Samples } from '../problem/sample-points.js';
import type { Setting } from '../problem/setting.js';
import { CellData } from '../quadrature/cell-data.js';
import { Datum } from '../quadrature/datum.js';
import { MappedRule } from '../quadrature/mapped-rule.js';
import { emptyLog } from '../quadrature/projection.js';
import { cellRule } from '../quadrature/rules.js';
import { WitnessSearch } from '../quadrature/witness.js';

/** A part of a formula matters from this share of its usual size. */
const NOTICED = 1e-4;
/** Between its samples, a function that they resolve passes their range by less than this many times that range. */
const OVERSHOOT = 2;

/** Warns of a source or a coefficient with a feature between the quadrature points, but for the formulas at some places. */
export function warnOfHiddenData({ mesh, materials, samples }: Setting, warn: Warn, except: ReadonlySet<string>): void {
  const told = new Set(except);
  for (const [material, own] of samples) {
    for (const formula of [...coefficientFormulas(material), material.source]) {
      const { expression, place } = formula;
      if (expression.kind !== 'apply' || told.has(place)) continue;
      const isOwn = (cell: number): boolean => materials.list[materials.ofCell[cell]] === material;
      // K must be right however small it is.
      const witness = hiddenFeature(mesh, formula, own, place === material.diffusion.place, isOwn);
      if (!witness) continue;
      told.add(place);
      warn(
        `${place}: it is ${brief(witness.value, 3)} at ${pointText(...witness.point)}, in a feature too narrow for the quadrature ` +
          'points of its cell, so the figures may leave it out. Use a mesh that resolves it, or solve, which finds one.',
      );
    }
  }
}

/** A point at which a formula is far from all its values at the points of a rule that seems to resolve it. */
function hiddenFeature(
  mesh: Mesh,
  formula: Formula,
  samples: Samples,
  isRelative: boolean,
  counts: (cell: number) => boolean,
): { point: Point; value: number } | undefined {
  const [search, typical] = [new WitnessSearch(mesh, formula.expression), typicalSize(formula.expression, samples)];
  const suspects = search.suspects(NOTICED * typical, counts);
  if (suspects.length === 0) return undefined;
  const datum = new Datum(formula, isRelative ? undefined : samples);
  const dataOn = perKind((cell) => {
    const ruleOf = cached((order: number) => new MappedRule(mesh, cell, cellRule([CORNERS[cell]], order)));
    return new CellData({
      mesh,
      resolution: { cell, pieces: [CORNERS[cell]], degree: 1 },
      data: [datum],
      factors: 1,
      ruleOf,
      log: emptyLog(),
    });
  });
  for (const cell of suspects) {
    const data = dataOn(kindOf(mesh, cell));
    if (!data.resolve(cell)) continue;
    const [least, most] = [Math.min(...data.values[0]), Math.max(...data.values[0])];
    const margin =
      OVERSHOOT * (most - least) +
      NOTICED * (isRelative ? Math.abs(least) : typical) +
      datum.noiseAt(data.rule.points) / NOTICED;
    const witness = search.outside(cell, least - margin, most + margin);
    if (witness) return witness;
  }
  return undefined;
}
