import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { freeOnLinux, freeOnMacOs } from '../../../src/node/free-memory.js';
import { MAIN, ritzlab, ROOT, scratchFolder } from '../../support/helpers.js';

const scratch = scratchFolder();
const SMALL = scratch('small.yaml', '{ mesh: { cells: 2 }, exact: sin(x + y) }');
const isLinux = process.platform === 'linux';

/** The command under a limit of the shell. `redirection` is in the shell's words. */
const limited = (limit, args, redirection = '') =>
  spawnSync('bash', ['-c', `ulimit ${limit}; "$@" ${redirection}`, 'bash', process.execPath, MAIN, ...args], {
    cwd: scratch(),
    encoding: 'utf8',
  });

describe.skipIf(process.platform === 'win32')('a write that is interrupted', () => {
  /** Writes for ever over an earlier file, and gets the signal once it has begun. */
  async function interrupted(name, signal, preamble = '') {
    const target = scratch(name, 'earlier');
    const program = `import { writeWhole } from '${pathToFileURL(`${ROOT}/dist/node/write.js`)}';
      ${preamble}
      await writeWhole(process.argv[1], (function* () { yield 'new'; console.log('begun'); for (;;) yield ''; })());`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', program, target]);
    await once(child.stdout, 'data');
    const namesOfTarget = () => readdirSync(scratch()).filter((file) => file.startsWith(name));
    expect(namesOfTarget()).toHaveLength(2);
    child.kill(signal);
    const ending = await once(child, 'exit');
    expect([namesOfTarget(), readFileSync(target, 'utf8')]).toEqual([[name], 'earlier']);
    return ending;
  }

  it.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('by %s leaves only the earlier file, and the signal acts', async (signal) =>
    expect(await interrupted(signal, signal)).toEqual([null, signal]),
  );

  it("leaves the signal to the program's own listener", async () => {
    const listener = `process.once('SIGTERM', () => setImmediate(() => process.exit(7)));`;
    expect(await interrupted('handled', 'SIGTERM', listener)).toEqual([7, null]);
  });
});

describe.skipIf(!isLinux)('under a limit on the size of files', () => {
  it.each([[['study', SMALL, '--levels', '2', '--format', 'json']], [['study', '--help']]])(
    'standard output that is cut short is a failure: %j',
    (args) =>
      expect(limited('-f 1', args, '> cut.txt')).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^ritzlab: standard output cannot be written: .*larger.*\n$/),
      }),
  );

  it('what fits is written whole', () => {
    expect(limited('-f 100', ['study', '--help'], '> whole.txt').status).toBe(0);
    expect(readFileSync(scratch('whole.txt'), 'utf8')).toBe(ritzlab(['study', '--help']).stdout);
  });
});

describe.skipIf(!isLinux)('under a limit on addresses', () => {
  it('a PNG is written', () => {
    expect(limited('-v 4000000', ['run', SMALL, '--out', 'u.png'])).toMatchObject({ status: 0, stderr: '' });
    expect(new Set(decode(readFileSync(scratch('u.png'))).data).size).toBeGreaterThan(100);
  });

  it('a study runs with no room for another thread', () =>
    expect(limited('-v 1400000', ['study', SMALL, '--levels', '1'])).toMatchObject({ status: 0, stderr: '' }));
});

describe('free memory', () => {
  it('on macOS includes the pages that can be taken back', () => {
    const report = `Mach Virtual Memory Statistics: (page size of 16384 bytes)
Pages free:                                5000.
Pages active:                            400000.
Pages inactive:                          300000.
Pages speculative:                          600.
Pages wired down:                        100000.
Pages purgeable:                          20000.
Pages purged:                           9999999.`;
    expect(freeOnMacOs(report)).toBe(16384 * 325_600);
    expect(freeOnMacOs('')).toBeUndefined();
  });

  const readerOf = (files) => (path) =>
    ({ '/proc/meminfo': 'MemFree: 9 kB\nMemAvailable: 1000 kB', ...files })[path] ?? '';

  it.each([
    ['0::/job', '/sys/fs/cgroup/job', 'anon 3000\nfile 90000\nshmem 200\nanon_thp 7'],
    [
      '4:memory:/job\n0::/',
      '/sys/fs/cgroup/memory/job',
      'rss 1\nshmem 1\ntotal_cache 90000\ntotal_rss 3000\ntotal_shmem 200',
    ],
    ['4:memory:/on/the/host', '/sys/fs/cgroup/memory', 'total_rss 3000\ntotal_shmem 200'],
  ])('in the control group %j includes its cache of files', (groups, folder, statistics) => {
    const read = readerOf({ '/proc/self/cgroup': groups, [`${folder}/memory.stat`]: statistics });
    expect(freeOnLinux(read, 100_000)).toBe(96_800);
    expect(freeOnLinux(read, Infinity)).toBe(1_024_000);
  });

  it.skipIf(!isLinux)("is warned of by the system's figure, not by Node's", () => {
    const stderrWith = (code) => {
      const preload = scratch('preload.cjs', `process.availableMemory = () => 1000; ${code}`);
      return spawnSync(process.execPath, ['-r', preload, MAIN, 'run', SMALL], { encoding: 'utf8' }).stderr;
    };
    expect(stderrWith('')).toBe('');
    expect(stderrWith('process.constrainedMemory = () => 1000;')).toMatch(/memory may run out/);
  });
});
