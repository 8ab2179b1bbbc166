// Runs ritzlab and FEniCSx as whole processes, and times them. A "runner" is a function that runs one workload once,
// and returns its `seconds` together with whatever the program reported.
import { execFileSync, execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Every process runs in this folder, which keeps meshes and older builds from one benchmark to the next. */
export const SCRATCH_FOLDER = join(tmpdir(), 'ritzlab-bench');
export const ROOT = join(import.meta.dirname, '..');
const EXECUTABLE = 'dist/bin/ritzlab.cjs';
const PYTHON = process.env.RITZLAB_PYTHON ?? '/usr/bin/python3';
/** Open MPI refuses to run as root without these, as it would in a container. */
const MPI_AS_ROOT = { OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' };
/**
 * FEniCSx and older builds report `maxRSS`, in which Linux counts the memory of the parent process. They are therefore
 * started by a small shell, and not by Node itself.
 */
const SMALL_PARENT = process.platform === 'linux' ? ['sh', '-c', '"$@"; exit $?', 'sh'] : [];

mkdirSync(SCRATCH_FOLDER, { recursive: true });

/** Runs a program, given as a list with its arguments. Returns its wall-clock time and its output, or throws. */
export function timeProcess(command) {
  const [program, ...args] = [...SMALL_PARENT, ...command];
  const mpiSettings = process.getuid?.() === 0 ? MPI_AS_ROOT : {};
  const env = { ...process.env, OMP_NUM_THREADS: '1', ...mpiSettings };
  const options = { cwd: SCRATCH_FOLDER, env, encoding: 'utf8', maxBuffer: 2 ** 28 };
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, options);
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

/** Runs the command that is built in the checkout `root`. */
export function timeRitzlab(args, root = ROOT) {
  return timeProcess([process.execPath, join(root, EXECUTABLE), ...args]);
}

export const isInstalled = (program) => spawnSync(program, ['--version']).status === 0;

export const hasFenics = () => spawnSync(PYTHON, ['-c', 'import dolfinx, meshio']).status === 0;

export const hasScipy = () => spawnSync(PYTHON, ['-c', 'import scipy']).status === 0;

/** Copies a mesh file with meshio, which writes each number with 17 digits and an exponent. Returns the copy's name. */
export function copyWithMeshio(name) {
  const copy = `meshio-${name}`;
  const script = `import meshio; meshio.write("${copy}", meshio.read("${name}", "gmsh"), "gmsh22", binary=False)`;
  timeProcess([PYTHON, '-c', script]);
  return copy;
}

/** Checks out and builds a commit of this repository, unless that has been done. Returns the folder of the checkout. */
export function buildRevision(revision) {
  const commit = execFileSync('git', ['rev-parse', revision], { cwd: ROOT, encoding: 'utf8' }).trim();
  const folder = join(SCRATCH_FOLDER, commit);
  if (existsSync(join(folder, EXECUTABLE))) return folder;
  rmSync(folder, { recursive: true, force: true });
  execFileSync('git', ['clone', '--quiet', '--no-checkout', ROOT, folder]);
  execFileSync('git', ['checkout', '--quiet', commit], { cwd: folder });
  // Installing also builds, through the script "prepare".
  execSync('npm ci --include=dev --no-audit --no-fund', { cwd: folder });
  return folder;
}

/**
 * A runner for a case, given as data. It takes the folder of a checkout, by default this one. Its result has the fields
 * of the first row, all the `rows`, the `seconds` of the whole process, those of its `phases`, and its peak memory.
 */
export function ritzlabRunner(caseData, command = ['run']) {
  return (root = ROOT) => {
    writeFileSync(join(SCRATCH_FOLDER, 'case.json'), JSON.stringify({ solver: { tolerance: 1e-10 }, ...caseData }));
    // The first release has no threads, and knows neither of these flags.
    const isFirstRelease = !existsSync(join(root, 'src/node/threads.ts'));
    const args = isFirstRelease ? command.filter((word) => !/^--(no-reference|threads)/.test(word)) : command;
    const { seconds, stdout, stderr } = timeRitzlab([...args, 'case.json', '--format', 'json', '--timings'], root);
    const timings = JSON.parse(/timings: (.*)/.exec(stderr)[1]);
    const { rows } = JSON.parse(stdout);
    return { ...rows[0], rows, seconds, phases: timings.seconds, mebibytes: timings.mebibytes };
  };
}

/** A runner for bench/peer.py with these arguments, on this many MPI ranks. */
export function fenicsRunner(args, ranks) {
  const launcher = ranks > 1 ? ['mpirun', '-n', String(ranks), '--oversubscribe'] : [];
  const script = join(import.meta.dirname, 'peer.py');
  return () => {
    const { seconds, stdout } = timeProcess([...launcher, PYTHON, script, ...args.map(String)]);
    return { ...JSON.parse(stdout.trim().split('\n').at(-1)), seconds };
  };
}

/** A runner for SciPy's `eigsh`, on the matrices that ritzlab exports for an eigenvalue problem. */
export function eigshRunner(caseData) {
  ritzlabRunner(caseData, ['run', '--out=stiffness.mtx', '--mass=mass.mtx'])();
  const script = join(import.meta.dirname, 'eigsh.py');
  return () =>
    JSON.parse(timeProcess([PYTHON, script, 'stiffness.mtx', 'mass.mtx', String(caseData.eigenvalues)]).stdout);
}

/** The item with the median value. Of an even number of items it is the upper of the middle two. */
export function medianOf(items, valueOf = (item) => item) {
  return items.toSorted((a, b) => valueOf(a) - valueOf(b))[Math.floor(items.length / 2)];
}

/** The run of median time for each runner. They take turns, so that a slow spell of the machine affects them all. */
export function medianRuns(runners, repeats) {
  const rounds = Array.from({ length: repeats }, () => runners.map((runner) => runner()));
  return runners.map((_, index) => medianOf(rounds, (runs) => runs[index].seconds)[index]);
}
