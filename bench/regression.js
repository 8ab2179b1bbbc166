// Runs every workload of the benchmark with this build and with that of an older commit, and compares the two.
import { ensurePlateMesh, MESH_SIZE, meshWithRitzlab } from './meshing.js';
import { checkTarget, costText, phasesText, printHeading, printLine } from './printing.js';
import { buildRevision, copyWithMeshio, hasFenics, isInstalled, medianRuns, ritzlabRunner, ROOT } from './processes.js';
import {
  AGAINST_EXACT,
  AGAINST_FENICS,
  AGAINST_LAGRANGE,
  AGAINST_OURSELVES,
  AGAINST_SQUARE_CELLS,
  ERROR_BARS,
  PAGE_CASES,
  PLATE,
} from './workloads.js';

/** The largest accepted ratio of this build's time or memory to the older build's. */
const MAX_REGRESSION = 1.1;

/** The name and the runner of each selected workload that solves a case. A comparison of two runners gives two. */
function* solveWorkloads(isSelected) {
  for (const { name, caseData } of AGAINST_FENICS) {
    if (isSelected(name) && (caseData !== PLATE || ensurePlateMesh())) yield { name, runner: ritzlabRunner(caseData) };
  }
  const meshioName = 'the Gmsh plate as meshio writes it';
  if (isSelected(meshioName) && hasFenics() && ensurePlateMesh()) {
    yield { name: meshioName, runner: ritzlabRunner({ ...PLATE, mesh: { file: copyWithMeshio('plate.msh') } }) };
  }
  if (isSelected(ERROR_BARS.name)) yield ERROR_BARS;
  const pairs = [...AGAINST_SQUARE_CELLS, ...AGAINST_OURSELVES, ...AGAINST_EXACT, ...AGAINST_LAGRANGE];
  for (const { name, runners } of pairs.filter((pair) => isSelected(pair.name))) {
    yield { name: `${name}: the first`, runner: runners[0] };
    yield { name: `${name}: the second`, runner: runners[1] };
  }
}

/** Whether the older build can run a workload. One that is newer than that build is reported, and left out. */
function canRun(runner, olderCheckout) {
  try {
    runner(olderCheckout);
    return true;
  } catch (error) {
    printLine(`not compared, since the older build cannot run it: ${error.message.split('\n')[0]}`);
    return false;
  }
}

function compareSolves({ name, runner }, olderCheckout, repeats) {
  printHeading(name);
  if (!canRun(runner, olderCheckout)) return;
  const [current, older] = medianRuns([runner, () => runner(olderCheckout)], repeats);
  const time = checkTarget('time', current.seconds / older.seconds, MAX_REGRESSION);
  const memory = checkTarget('memory', current.mebibytes / older.mebibytes, MAX_REGRESSION);
  printLine(`now    ${costText(current)}; ${phasesText(current)}`);
  printLine(`older  ${costText(older)}; ${phasesText(older)}`);
  printLine(`${time}, ${memory}`);
}

function printTimes(label, currentSeconds, olderSeconds) {
  const verdict = checkTarget('time', currentSeconds / olderSeconds, MAX_REGRESSION);
  printLine(`${label}: ${currentSeconds.toFixed(2)} s over ${olderSeconds.toFixed(2)} s, ${verdict}`);
}

function compareMeshing(olderCheckout, repeats) {
  printHeading('meshing a geometry, and writing the file');
  for (const h of [MESH_SIZE * Math.sqrt(10), MESH_SIZE]) {
    const runner = (root) => meshWithRitzlab(h, root);
    if (!canRun(runner, olderCheckout)) return;
    const [current, older] = medianRuns([runner, () => runner(olderCheckout)], repeats);
    printTimes(`${current.triangles} triangles`, current.seconds, older.seconds);
  }
}

async function comparePages(olderCheckout, repeats) {
  const { timePagesOf, writePage } = await import('./page.js');
  for (const caseName of PAGE_CASES) {
    printHeading(`the page, ${caseName}`);
    if (!canRun((root) => writePage(caseName, root), olderCheckout)) return;
    const { bytes, parts } = await timePagesOf([ROOT, olderCheckout], caseName, repeats);
    for (const { part, seconds } of parts) printTimes(part, ...seconds);
    printLine(`${bytes[0]} bytes over ${bytes[1]}, ${checkTarget('size', bytes[0] / bytes[1], MAX_REGRESSION)}`);
  }
}

/** Builds the commit `revision`, and compares the workloads whose names `isSelected` accepts. */
export async function compareWithRevision(revision, repeats, isSelected) {
  const olderCheckout = buildRevision(revision);
  for (const workload of solveWorkloads(isSelected)) compareSolves(workload, olderCheckout, repeats);
  if (isSelected('meshing a geometry')) compareMeshing(olderCheckout, repeats);
  if (isSelected('the page') && isInstalled('chromium')) await comparePages(olderCheckout, repeats);
}
