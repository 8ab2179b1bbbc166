// Installs the dependencies, unless npm finds them all there.
import { spawnSync } from 'node:child_process';

/** Runs npm and returns its exit status. On Windows npm is a script, which only a shell can start. */
const runNpm = (args, stdio) => spawnSync(`npm ${args}`, { shell: true, stdio }).status ?? 1;

const areInstalled = runNpm('ls --include=dev', 'ignore') === 0;
if (!areInstalled) process.exitCode = runNpm('ci --include=dev --ignore-scripts --no-audit --no-fund', 'inherit');
