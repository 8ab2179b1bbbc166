// Runs every workload of the benchmark with this build and with that of an older commit, and compares the two.
import { statSync } from 'node:fs';
import { ensurePlateMesh, meshWithRitzlab } from './meshing.js';
import { checkTarget, printHeading, printLine } from './printing.js';
import { buildRevision, hasFenics, isInstalled, medianOf, ritzlabRunner, ROOT } from './processes.js';
import {
  AGAINST_EXACT,
  AGAINST_FENICS,
  AGAINST_LAGRANGE,
  AGAINST_OURSELVES,
  AGAINST_SQUARE_CELLS,
  ERROR_BARS,
  MESHING,
  MESHIO_PLATE,
  PAGE,
  PLATE,
} from './workloads.js';

/** The largest accepted ratio of this build's time or memory to the older build's. */
const MAX_REGRESSION = 1.1;
/** Noise alone can move a ratio by a tenth. So a workload with a ratio above this gets so many times more rounds. */
const CLOSE_TO_REGRESSION = 1.07;
const EXTRA_ROUNDS_FACTOR = 4;

/** The name and the runner of each selected workload that solves a case. A comparison of two runners gives two. */
function* solveWorkloads(isSelected) {
  for (const { name, caseData } of AGAINST_FENICS) {
    if (isSelected(name) && (caseData !== PLATE || ensurePlateMesh())) yield { name, runner: ritzlabRunner(caseData) };
  }
  if (isSelected(MESHIO_PLATE.name) && hasFenics() && ensurePlateMesh()) {
    yield { name: MESHIO_PLATE.name, runner: MESHIO_PLATE.makeRunner() };
  }
  if (isSelected(ERROR_BARS.name)) yield ERROR_BARS;
  const pairs = [...AGAINST_SQUARE_CELLS, ...AGAINST_OURSELVES, ...AGAINST_EXACT, ...AGAINST_LAGRANGE];
  for (const { name, runners } of pairs.filter((pair) => isSelected(pair.name))) {
    yield { name: `${name}: the first`, runner: runners[0] };
    yield { name: `${name}: the second`, runner: runners[1] };
  }
}

/**
 * Compares the costs of one workload with the two builds. `measure` takes the folder of a checkout, and gives an object
 * with a number for each cost. The builds take turns, and a cost is judged by the median of its ratios in the rounds,
 * since the speed of a machine drifts less within a round than between rounds.
 */
async function compareCosts(name, measure, olderCheckout, repeats) {
  printHeading(name);
  try {
    await measure(olderCheckout);
  } catch (error) {
    // Only a workload that this build can run is new, rather than broken. For any other, this throws.
    await measure(ROOT);
    return printLine(`not compared, since only this build can run it: ${error.message.split('\n')[0]}`);
  }
  const rounds = [];
  const addRounds = async (count) => {
    for (let k = 0; k < count; k++) rounds.push({ current: await measure(ROOT), older: await measure(olderCheckout) });
  };
  const ratioOf = (cost) => medianOf(rounds.map(({ current, older }) => current[cost] / older[cost]));
  await addRounds(repeats);
  const costs = Object.keys(rounds[0].current);
  if (costs.some((cost) => ratioOf(cost) > CLOSE_TO_REGRESSION)) await addRounds(EXTRA_ROUNDS_FACTOR * repeats);
  for (const cost of costs) {
    const medianText = (build) => medianOf(rounds.map((round) => round[build][cost])).toFixed(2);
    const verdict = checkTarget('ratio', ratioOf(cost), MAX_REGRESSION);
    printLine(`${cost}: ${medianText('current')} over ${medianText('older')} in ${rounds.length} rounds, ${verdict}`);
  }
}

async function comparePages(olderCheckout, repeats) {
  const { PARTS, timePage, withBrowser, writePage } = await import('./page.js');
  await withBrowser(async (browser) => {
    for (const caseName of PAGE.cases) {
      const files = new Map([ROOT, olderCheckout].map((root) => [root, writePage(caseName, root)]));
      const measure = async (root) => {
        const file = files.get(root);
        const seconds = await timePage(browser, file);
        const times = PARTS.map(({ part }, index) => [`seconds to the ${part}`, seconds[index]]);
        return { ...Object.fromEntries(times), 'MB of HTML': statSync(file).size / 1e6 };
      };
      await compareCosts(`${PAGE.name}, ${caseName}`, measure, olderCheckout, repeats);
    }
  });
}

/** Builds the commit `revision`, and compares the workloads whose names `isSelected` accepts. */
export async function compareWithRevision(revision, repeats, isSelected) {
  const olderCheckout = buildRevision(revision);
  for (const { name, runner } of solveWorkloads(isSelected)) {
    const measure = (root) => {
      const { seconds, mebibytes } = runner(root);
      return { seconds, MiB: mebibytes };
    };
    await compareCosts(name, measure, olderCheckout, repeats);
  }
  for (const h of isSelected(MESHING.name) ? MESHING.sizes : []) {
    const measure = (root) => ({ seconds: meshWithRitzlab(h, root).seconds });
    await compareCosts(`${MESHING.name}, h = ${h.toPrecision(3)}`, measure, olderCheckout, repeats);
  }
  if (isSelected(PAGE.name) && isInstalled('chromium')) await comparePages(olderCheckout, repeats);
}
