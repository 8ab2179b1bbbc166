// Runs ritzlab and the peer as whole processes, and times them.
import { execFileSync, execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const FOLDER = join(tmpdir(), 'ritzlab-bench');
export const ROOT = join(import.meta.dirname, '..');
const PYTHON = process.env.RITZLAB_PYTHON ?? '/usr/bin/python3';
const MPI_AS_ROOT = { OMPI_ALLOW_RUN_AS_ROOT: '1', OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1' };
/** Linux counts the parent's memory in `maxRSS`, which the peer and older builds report. */
const SMALL_PARENT = process.platform === 'linux' ? ['sh', '-c', '"$@"; exit $?', 'sh'] : [];

mkdirSync(FOLDER, { recursive: true });

export function timed(command) {
  const [program, ...args] = [...SMALL_PARENT, ...command];
  const env = { ...process.env, OMP_NUM_THREADS: '1', ...(process.getuid?.() === 0 && MPI_AS_ROOT) };
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd: FOLDER,
    env,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed: ${error?.message ?? stderr}`);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

export function succeeds(command) {
  return spawnSync(command[0], command.slice(1)).status === 0;
}

export const hasPeer = () => succeeds([PYTHON, '-c', 'import dolfinx, meshio']);

/** Gives the name of the copy, which has 17 digits and an exponent to each number. */
export function rewrittenByMeshio(name) {
  const script = `import meshio; meshio.write("meshio-${name}", meshio.read("${name}", "gmsh"), "gmsh22", binary=False)`;
  timed([PYTHON, '-c', script]);
  return `meshio-${name}`;
}

/** Builds a commit of this repository beside the benchmark's files, and gives its folder. */
export function builtAt(revision) {
  const commit = execFileSync('git', ['rev-parse', revision], { cwd: ROOT, encoding: 'utf8' }).trim();
  const folder = join(FOLDER, commit);
  if (existsSync(join(folder, 'dist/bin/ritzlab.cjs'))) return folder;
  rmSync(folder, { recursive: true, force: true });
  execFileSync('git', ['clone', '--quiet', '--no-checkout', ROOT, folder]);
  execFileSync('git', ['checkout', '--quiet', commit], { cwd: folder });
  execSync('npm ci --include=dev --no-audit --no-fund', { cwd: folder });
  return folder;
}

/** A function that runs a case once, with this build or that in another folder. */
export function ours(data, command = ['run']) {
  return (root = ROOT) => {
    writeFileSync(join(FOLDER, 'case.json'), JSON.stringify({ solver: { tolerance: 1e-10 }, ...data }));
    // The first release has neither of these flags.
    const isNew = existsSync(join(root, 'src/node/threads.ts'));
    const { seconds, stdout, stderr } = timed([
      process.execPath,
      join(root, 'dist/bin/ritzlab.cjs'),
      ...command.filter((word) => isNew || !/^--(no-reference|threads)/.test(word)),
      'case.json',
      '--format',
      'json',
      '--timings',
    ]);
    const timings = JSON.parse(/timings: (.*)/.exec(stderr)[1]);
    const { rows } = JSON.parse(stdout);
    return { ...rows[0], rows, seconds, phases: timings.seconds, mebibytes: timings.mebibytes };
  };
}

export function peer(args, ranks) {
  const launcher = ranks > 1 ? ['mpirun', '-n', String(ranks), '--oversubscribe'] : [];
  return () => {
    const { seconds, stdout } = timed([...launcher, PYTHON, join(import.meta.dirname, 'peer.py'), ...args.map(String)]);
    return { ...JSON.parse(stdout.trim().split('\n').at(-1)), seconds };
  };
}

/** Runs each in turn, again and again, so that a slow spell of the machine falls on all. Gives each one's median run. */
export function medians(runs, repeats) {
  const results = runs.map(() => []);
  for (let round = 0; round < repeats; round++) runs.forEach((run, k) => results[k].push(run()));
  return results.map((list) => list.sort((a, b) => a.seconds - b.seconds)[list.length >> 1]);
}
