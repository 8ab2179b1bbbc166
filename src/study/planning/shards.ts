// Splits the jobs of a study, its independent solves, into shards of about equal cost, to be run on separate machines.
// Every machine computes the same split from the plan alone.

import FlatQueue from 'flatqueue';
import { InputError } from '../../base/errors.js';
import type { PlannedTask } from './plan.js';

/** What a solve costs however small it is, as an equivalent number of dofs. */
const FIXED_COST = 3000;

/** The estimated cost of a job, in dofs. */
export const jobCostOf = ({ dofs }: PlannedTask): number => dofs + FIXED_COST;

/**
 * The indices in the plan, in rising order, of the jobs of shard k of n, where k counts from 1. The split follows the
 * rule of the longest processing time first: the costliest job that is left goes to the shard with the smallest load so
 * far.
 */
export function shardOf(plan: readonly PlannedTask[], k: number, n: number): number[] {
  if (!(Number.isInteger(k) && Number.isInteger(n) && k >= 1 && k <= n)) {
    throw new InputError(`there is no share ${k} of ${n}; in K/N, give whole numbers with K from 1 to N.`);
  }
  // Shards beyond the number of jobs stay empty.
  const shardCount = Math.min(n, plan.length);
  const loads = new Float64Array(shardCount);
  const lightestFirst = new FlatQueue<number>();
  // The fraction added to each load breaks a tie in favour of the earlier shard.
  const enqueue = (shard: number): void => lightestFirst.push(shard, loads[shard] + shard / shardCount);
  for (let shard = 0; shard < shardCount; shard++) enqueue(shard);

  const costliestFirst = [...plan.keys()].sort((a, b) => plan[b].dofs - plan[a].dofs || a - b);
  const jobsOfShard: number[] = [];
  for (const job of costliestFirst) {
    const shard = Number(lightestFirst.pop());
    loads[shard] += jobCostOf(plan[job]);
    enqueue(shard);
    if (shard === k - 1) jobsOfShard.push(job);
  }
  return jobsOfShard.sort((a, b) => a - b);
}
