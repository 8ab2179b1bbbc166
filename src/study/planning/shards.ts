import FlatQueue from 'flatqueue';
import { InputError } from '../../base/errors.js';
import type { Planned } from './plan.js';
/** What a solve costs however small it is, in dofs. */
const FIXED_COST = 3000;

/** In dofs. */
export const costOf = ({ dofs }: Planned): number => dofs + FIXED_COST;

/** The indices in the plan of share k of n, from 1. The costliest job goes each time to the share that has least. */
export function shardOf(plan: readonly Planned[], k: number, n: number): number[] {
  if (!(Number.isInteger(k) && Number.isInteger(n) && k >= 1 && k <= n)) {
    throw new InputError(`there is no share ${k} of ${n}; in K/N, give whole numbers with K from 1 to N.`);
  }
  const loads = new Float64Array(Math.min(n, plan.length));
  const shares = new FlatQueue<number>();
  // Of equal loads, the first share's counts as the least.
  const enqueue = (share: number): void => shares.push(share, loads[share] + share / loads.length);
  loads.forEach((_, share) => enqueue(share));
  const own: number[] = [];
  for (const index of [...plan.keys()].sort((a, b) => plan[b].dofs - plan[a].dofs || a - b)) {
    const least = Number(shares.pop());
    loads[least] += costOf(plan[index]);
    enqueue(least);
    if (least === k - 1) own.push(index);
  }
  return own.sort((a, b) => a - b);
}
