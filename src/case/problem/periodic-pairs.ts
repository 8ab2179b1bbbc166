import { findName } from '../../base/names.js';
import { ZERO } from '../../formula/tree.js';
import { constantValueOfCondition, type Condition } from '../../poisson/problem/problem.js';
import type { CaseData } from '../schema.js';
import type { Document } from '../yaml/document.js';

/**
 * Puts the periodic boundary conditions of a case into pairs. In each pair, one condition names the other as its
 * `partner`, and that other has no partner itself. A case may state a pair from one side only, and the partner's
 * condition is then added. It may also state it from both sides, and the earlier one then keeps its partner. The value
 * of a periodic condition is its jump: u on that side is u on its partner plus the jump.
 */
export function pairPeriodicSides(document: Document<CaseData>, conditions: readonly Condition[]): Condition[] {
  const names = conditions.map(({ name }) => name);
  const partnerNameOf = ({ partner }: Condition): string | undefined =>
    partner && (findName(partner, names) ?? partner);
  const takenPartners = new Set<string>();
  const paired: Condition[] = [];

  for (const [index, condition] of conditions.entries()) {
    const partnerName = partnerNameOf(condition);
    if (partnerName === undefined) {
      paired.push(condition);
      continue;
    }
    const path = ['boundary', condition.name, 'periodic'];
    // The name "all" stands for the rest of the boundary, which is no single side.
    if (partnerName === condition.name || partnerName === 'all' || condition.name === 'all') {
      document.fail(path, 'name the opposite side here, as in right: { periodic: left }.');
    }
    if (takenPartners.has(partnerName)) {
      document.fail(path, `"${partnerName}" is the partner of another side already; give each side one partner.`);
    }
    takenPartners.add(partnerName);

    const partnerIndex = names.indexOf(partnerName);
    if (partnerIndex < 0) {
      const noJump = { expression: ZERO, place: condition.place };
      paired.push({ name: partnerName, place: document.place(path), kind: 'periodic', value: noJump }, condition);
      continue;
    }
    const partner = conditions[partnerIndex];
    const partnerHasPartner = Boolean(partner.partner);
    if (partner.kind !== 'periodic' || (partnerHasPartner && partnerNameOf(partner) !== condition.name)) {
      document.fail(
        path,
        `"${partnerName}" has a condition of its own, but a periodic side takes its values from the other; ` +
          'remove one of them.',
      );
    }
    if (partnerHasPartner && constantValueOfCondition(partner) !== -constantValueOfCondition(condition)) {
      document.fail(
        path,
        `the jumps of "${condition.name}" and "${partnerName}" are not opposite; state the pair once.`,
      );
    }
    const isSecondStatement = partnerHasPartner && partnerIndex < index;
    paired.push({ ...condition, partner: isSecondStatement ? undefined : partnerName });
  }
  return paired;
}
