#!/usr/bin/env node
import { InputError, messageOf } from '../base/errors.js';
import { complain } from './console.js';
import { runProgram } from './program.js';

// A reader such as `head` may close the pipe early; that is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) complain(`standard output cannot be written: ${error.message}`);
    process.exitCode = 1;
  });
}

runProgram(process.argv.slice(2)).catch((error: unknown) => {
  complain(messageOf(error));
  process.exitCode = error instanceof InputError ? 2 : 1;
});
