// Installs the dependencies, unless npm finds them all there.
import { spawnSync } from 'node:child_process';

// On Windows npm is a script, which only a shell can start.
const npm = (words, stdio) => spawnSync(`npm ${words}`, { shell: true, stdio }).status ?? 1;

if (npm('ls --include=dev', 'ignore') !== 0)
  process.exitCode = npm('ci --include=dev --ignore-scripts --no-audit --no-fund', 'inherit');
