// The benchmark:
//
//     npm run bench -- [--repeats N] [--against COMMIT] [WORD…]
//
// It times the workloads whose names contain any of the words, or all of them, and fails if one misses its target.
// With --against, the target is instead to be at most a tenth slower and larger than the build of that commit.
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { ensurePlateMesh, meshWithGmsh, meshWithRitzlab } from './meshing.js';
import { checkTarget, costText, phasesText, printHeading, printLine } from './printing.js';
import { eigshRunner, fenicsRunner, hasFenics, hasScipy, isInstalled, medianRuns, ritzlabRunner } from './processes.js';
import { compareWithRevision } from './regression.js';
import {
  AGAINST_EIGSH,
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

/** The integrals of u from ritzlab and from FEniCSx must agree to this relative difference. */
const MAX_DIFFERENCE_OF_INTEGRALS = 1e-8;
/** The eigenvalues from ritzlab and from SciPy must agree to this one. */
const MAX_DIFFERENCE_OF_EIGENVALUES = 1e-9;

const { values: flags, positionals: words } = parseArgs({
  options: { repeats: { type: 'string', default: '5' }, against: { type: 'string' } },
  allowPositionals: true,
});
const repeats = Number(flags.repeats);

const isSelected = (name) => words.length === 0 || words.some((word) => name.includes(word));
const selectedAmong = (workloads) => workloads.filter(({ name }) => isSelected(name));

/** FEniCSx with whichever of two multigrid preconditioners is faster on this problem. */
function fastestFenics(args, ranks) {
  const candidates = ['hypre', 'gamg'].map((name) => ({ name, runner: fenicsRunner([...args, name], ranks) }));
  // The first run compiles the forms, and is not timed.
  candidates[0].runner();
  const trials = candidates.map((candidate) => ({ ...candidate, seconds: candidate.runner().seconds }));
  return trials.sort((a, b) => a.seconds - b.seconds)[0];
}

function compareWithFenics({ name, caseData, fenicsArgs, maxTimeRatio, maxMebibytes, ranks = 2 }, withFenics) {
  printHeading(name);
  if (caseData === PLATE && !ensurePlateMesh()) return printLine('skipped: gmsh is needed to make the mesh');
  const runners = [ritzlabRunner(caseData)];
  const fastest = withFenics ? fastestFenics(fenicsArgs, ranks) : undefined;
  if (fastest) runners.push(fastest.runner);
  const [ours, fenics] = medianRuns(runners, repeats);
  printLine(`ritzlab  ${costText(ours)}; ${ours.dofs} dofs, ${ours.iterations} iterations, ∫u = ${ours.integral}`);
  printLine(`         ${phasesText(ours)}`);
  if (maxMebibytes) printLine(checkTarget('MiB', ours.mebibytes, maxMebibytes, 0));
  if (!fenics) return;
  printLine(`FEniCSx  ${costText(fenics)} in all; ${fastest.name}, ${ranks} × MPI, ∫u = ${fenics.integral}`);
  const integralsAgree = Math.abs(ours.integral / fenics.integral - 1) < MAX_DIFFERENCE_OF_INTEGRALS;
  if (ours.dofs !== fenics.dofs || !integralsAgree) throw new Error('The two solutions differ.');
  printLine(checkTarget('time ratio', ours.seconds / fenics.seconds, maxTimeRatio, 3));
}

/** Our whole process is set against the call of `eigsh` alone. */
function compareWithEigsh({ name, caseData }) {
  printHeading(name);
  if (!hasScipy()) return printLine('skipped: SciPy was not found. On Debian: apt-get install python3-scipy');
  const [ours, eigsh] = medianRuns([ritzlabRunner(caseData), eigshRunner(caseData)], repeats);
  printLine(`ritzlab  ${costText(ours)}; ${ours.dofs} dofs, ${ours.iterations} iterations`);
  printLine(`         ${phasesText(ours)}`);
  printLine(`eigsh    ${eigsh.seconds.toFixed(2)} s`);
  const agrees = (value, k) => Math.abs(value / eigsh.eigenvalues[k] - 1) < MAX_DIFFERENCE_OF_EIGENVALUES;
  if (!ours.eigenvalues.every(agrees)) throw new Error('The two spectra differ.');
  printLine(checkTarget('time ratio', ours.seconds / eigsh.seconds, 1));
}

/** The long numbers that meshio writes must not make a mesh much slower to read. */
function timeMeshioFile() {
  const { name, makeRunner } = MESHIO_PLATE;
  if (!isSelected(name) || !ensurePlateMesh()) return;
  const [fromMeshio, fromGmsh] = medianRuns([makeRunner(), ritzlabRunner(PLATE)], repeats);
  printHeading(name);
  printLine(`${costText(fromMeshio)} over ${costText(fromGmsh)}`);
  printLine(checkTarget('time ratio', fromMeshio.seconds / fromGmsh.seconds, 1.15));
}

/** This compares the time of the solve alone, per dof, since the two meshes differ in size. */
function compareWithSquareCells({ name, runners }) {
  const [thin, square] = medianRuns(runners, repeats).map(({ rows }) => rows[0]);
  const rowText = ({ seconds, dofs, iterations }) => `${seconds.toFixed(2)} s, ${dofs} dofs, ${iterations} iterations`;
  const secondsPerDof = ({ seconds, dofs }) => seconds / dofs;
  printHeading(name);
  printLine(`${rowText(thin)} over ${rowText(square)}`);
  printLine(checkTarget('ratio of the solves, for each dof', secondsPerDof(thin) / secondsPerDof(square), 3));
}

/** The yardstick for a solve with error bars is the time that FEniCSx takes for a trivial problem. */
function timeErrorBars(withFenics) {
  const { name, runner } = ERROR_BARS;
  if (!isSelected(name)) return;
  const runners = [runner];
  if (withFenics) runners.push(fastestFenics(['torsion', 'quadrilateral', 1, 8], 1).runner);
  const [ours, fenics] = medianRuns(runners, repeats);
  const { lower, upper } = ours.intervals.energy;
  printHeading(name);
  printLine(`ritzlab  ${costText(ours)}; ${ours.dofs} dofs, from ${lower} to ${upper}`);
  if (!fenics) return;
  printLine(`FEniCSx  ${costText(fenics)} for 8² cells`);
  printLine(checkTarget('time ratio', ours.seconds / fenics.seconds, 2.5));
}

async function timePage() {
  if (!isSelected(PAGE.name) || !isInstalled('chromium')) return;
  const { timePageAndCommand } = await import('./page.js');
  for (const caseName of PAGE.cases) {
    const parts = await timePageAndCommand(caseName, repeats);
    printHeading(`${PAGE.name} over the command, ${caseName}`);
    for (const { part, page, command } of parts) {
      printLine(`${part}: ${page.toFixed(2)} s over ${command.toFixed(2)} s, ${(page / command).toFixed(2)}`);
    }
    printLine(checkTarget('first result', parts[0].page / parts[0].command, 2));
  }
}

function timeMeshing() {
  if (!isSelected(MESHING.name)) return;
  const runners = MESHING.sizes.map((h) => () => meshWithRitzlab(h));
  if (isInstalled('gmsh')) runners.push(() => meshWithGmsh(MESHING.sizes[0]));
  const [fine, coarse, gmsh] = medianRuns(runners, repeats);
  const runText = ({ seconds, triangles }) => `${seconds.toFixed(2)} s, ${triangles} triangles`;
  printHeading(`${MESHING.name}, and writing the file`);
  printLine(`ritzlab  ${runText(fine)}; ${runText(coarse)}`);
  printLine(checkTarget('ten times the cells', fine.seconds / coarse.seconds, 13));
  if (!gmsh) return;
  printLine(`gmsh     ${runText(gmsh)}`);
  printLine(checkTarget('time ratio', fine.seconds / gmsh.seconds, 1));
}

function comparePair({ name, runners, maxTimeRatio, maxMemoryRatio, maxIterations }) {
  const [first, second] = medianRuns(runners, repeats);
  printHeading(name);
  printLine(`${costText(first)} over ${costText(second)}`);
  printLine(checkTarget('time ratio', first.seconds / second.seconds, maxTimeRatio));
  if (maxIterations) {
    const verdict = checkTarget('iterations', first.iterations, maxIterations, 0);
    printLine(`${verdict}; ${first.dofs} dofs over ${second.dofs}`);
  }
  if (maxMemoryRatio) printLine(checkTarget('memory ratio', first.mebibytes / second.mebibytes, maxMemoryRatio));
}

async function checkAllTargets() {
  const withFenics = hasFenics();
  if (!withFenics) console.log('FEniCSx was not found. On Debian: apt-get install python3-dolfinx python3-meshio gmsh');
  for (const workload of selectedAmong(AGAINST_FENICS)) compareWithFenics(workload, withFenics);
  if (withFenics) timeMeshioFile();
  for (const workload of selectedAmong(AGAINST_SQUARE_CELLS)) compareWithSquareCells(workload);
  for (const workload of selectedAmong(AGAINST_EIGSH)) compareWithEigsh(workload);
  timeErrorBars(withFenics);
  await timePage();
  timeMeshing();
  for (const workload of selectedAmong([...AGAINST_OURSELVES, ...AGAINST_EXACT, ...AGAINST_LAGRANGE])) {
    comparePair(workload);
  }
}

const machine = `${availableParallelism()} × ${cpus()[0].model}, Node ${process.version}`;
console.log(`${machine}; medians of ${repeats} whole processes.`);
if (flags.against) await compareWithRevision(flags.against, repeats, isSelected);
else await checkAllTargets();
