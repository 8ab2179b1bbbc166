import { findName } from '../../base/names.js';
import type { Formula } from '../../formula/formula.js';
import type { Scalar } from '../../formula/parsing/parameters.js';
import { multiply, ZERO } from '../../formula/tree.js';
import { amountOf, type Condition } from '../../poisson/problem/problem.js';
import { caseSchema, type CaseData, type ConditionData } from '../schema.js';
import type { Values } from '../values.js';
import type { Path } from '../yaml/conform.js';

const KINDS = ['dirichlet', 'neumann', 'robin', 'convection', 'floating', 'periodic'] as const;
const INSULATED = /^\s*(insulated|adiabatic|symmetry)\s*$/i;

export function selection(
  values: Values,
  path: Path,
  where: Scalar | undefined,
): Pick<Condition, 'name' | 'place' | 'indentAdvice' | 'where'> {
  const name = String(path[1]);
  return {
    name,
    indentAdvice: Object.hasOwn(caseSchema.shape, name) ? values.document.indentMendAt(path)?.advice : undefined,
    place: values.document.place(path, { atKey: true }),
    where: where === undefined ? undefined : values.formula([...path, 'where'], where, path[0] === 'boundary'),
  };
}

export function readConditions(
  values: Values,
  written: NonNullable<CaseData['boundary']>,
  exact: Formula | undefined,
): Condition[] {
  const entries = values.document.entries(['boundary'], written);
  const partners = entries.flatMap(([, data]) =>
    typeof data === 'object' && data.periodic !== undefined ? String(data.periodic) : [],
  );
  const names = entries.map(([name]) => name);
  const conditions = entries.map(([name, data]) =>
    typeof data === 'object'
      ? readCondition(
          values,
          name,
          data,
          exact,
          partners.some((partner) => findName(partner, names) === name),
        )
      : readShortForm(values, name, data, exact),
  );
  return withPartners(values, conditions);
}

function readShortForm(values: Values, name: string, written: Scalar, exact: Formula | undefined): Condition {
  const path = ['boundary', name];
  const common = selection(values, ['boundary', name], undefined);
  if (INSULATED.test(String(written))) {
    return { ...common, kind: 'natural', value: values.formula(path, 0), isInsulated: true };
  }
  const kind =
    findName(String(written).trim(), KINDS) ?? (/^\s*insul\w*\s*$/i.test(String(written)) ? 'insulated' : undefined);
  if (kind && !findName(String(written).trim(), [...values.parameters.keys()])) {
    values.document.fail(
      path,
      `"${written}" is no condition; write a value for u, the word insulated, or a mapping such as { ${kind === 'insulated' ? 'neumann' : kind}: … }.`,
    );
  }
  return { ...common, kind: 'dirichlet', ...readValue(values, path, written, exact) };
}

function readValue(
  values: Values,
  path: Path,
  written: Scalar,
  exact: Formula | undefined,
): { value: Formula; isDerived?: boolean } {
  return meansExact(written)
    ? { value: exact ?? missingExact(values, path), isDerived: true }
    : { value: values.formula(path, written, true) };
}

/** An entry that `isPartner` of a periodic one needs no condition of its own. */
function readCondition(
  values: Values,
  name: string,
  data: ConditionData,
  exact: Formula | undefined,
  isPartner: boolean,
): Condition {
  const { document } = values;
  const path = ['boundary', name];
  const [kind, another] = KINDS.filter((each) => data[each] !== undefined);
  if (another || !(kind || isPartner)) {
    document.fail(
      path,
      `${another ? `has both ${kind} and ${another}` : 'has no condition'}; give one of dirichlet, neumann, robin, convection, floating and periodic.`,
    );
  }
  if (data.jump !== undefined && kind !== 'periodic') {
    document.fail([...path, 'jump'], 'a jump is for a periodic condition; remove it.');
  }
  const common = { ...selection(values, path, data.where), interior: data.interior };
  const amount = (key: 'floating' | 'jump'): Formula =>
    values.formula([...path, key], values.number([...path, key], data[key] ?? 0));
  if (kind === 'floating') return { ...common, kind, value: amount('floating') };
  if (kind === 'periodic' || !kind) {
    return { ...common, kind: 'periodic', value: amount('jump'), partner: data.periodic?.toString() };
  }
  if (data.convection) {
    const [alpha, ambient] = (['h', 'ambient'] as const).map((key) =>
      values.formula([...path, kind, key], data.convection?.[key] ?? 0, true),
    );
    return {
      ...common,
      kind: 'natural',
      alpha,
      value: { ...ambient, expression: multiply(alpha.expression, ambient.expression) },
    };
  }
  const written = data.dirichlet ?? data.neumann ?? data.robin?.value ?? 0;
  const { value, isDerived } = readValue(values, [...path, kind, ...(data.robin ? ['value'] : [])], written, exact);
  if (kind === 'dirichlet') return { ...common, kind, value, isDerived };
  const alpha = data.robin && values.formula([...path, 'robin', 'alpha'], data.robin.alpha, true);
  return { ...common, kind: 'natural', value: isDerived ? 'exact' : value, alpha, isDerived };
}

/** Gives each periodic condition a partner that has none itself. A pair may have been written from both ends. */
function withPartners({ document }: Values, conditions: readonly Condition[]): Condition[] {
  const names = conditions.map(({ name }) => name);
  const partnerOf = ({ partner }: Condition): string | undefined => partner && (findName(partner, names) ?? partner);
  const taken = new Set<string>();
  return conditions.flatMap((condition, k) => {
    const name = partnerOf(condition);
    const path = ['boundary', condition.name, 'periodic'];
    if (name === undefined) return condition;
    if (name === condition.name || [name, condition.name].includes('all')) {
      document.fail(path, 'name the opposite side here, as in right: { periodic: left }.');
    }
    if (taken.has(name)) {
      document.fail(path, `"${name}" is the partner of another side already; give each side one partner.`);
    }
    taken.add(name);
    const other = conditions[names.indexOf(name)];
    if (!other) {
      return [
        { name, place: document.place(path), kind: 'periodic', value: { expression: ZERO, place: condition.place } },
        condition,
      ];
    }
    if (other.kind !== 'periodic' || (other.partner && partnerOf(other) !== condition.name)) {
      document.fail(
        path,
        `"${name}" has a condition of its own, but a periodic side takes its values from the other; remove one of them.`,
      );
    }
    if (other.partner && amountOf(other) !== -amountOf(condition)) {
      document.fail(path, `the jumps of "${condition.name}" and "${name}" are not opposite; state the pair once.`);
    }
    return { ...condition, partner: other.partner && names.indexOf(name) < k ? undefined : name };
  });
}

export function meansExact(written: Scalar): boolean {
  return String(written).trim().toLowerCase() === 'exact';
}

export function missingExact(values: Values, path: Path): never {
  return values.document.fail(path, 'the word exact needs an exact solution; add the key "exact", or give a formula.');
}
