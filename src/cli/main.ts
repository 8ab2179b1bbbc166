#!/usr/bin/env node
// The entry point of the `ritzlab` command. Its exit status is 2 for bad input, and 1 for any other failure.

import { fileURLToPath } from 'node:url';
import { InputError, messageOf } from '../base/errors.js';
import { printMessage, watchStreams } from './console.js';
import { runProgram } from './program.js';
import { COMMAND_WORDING } from './wording.js';

watchStreams();

/** A study starts this same program with this flag for each of its worker processes. */
const AS_WORKER = '--serve-as-worker';

const started =
  process.argv[2] === AS_WORKER && process.send
    ? import('../node/worker.js').then(({ serveRequests }) => serveRequests())
    : runProgram(process.argv.slice(2), [fileURLToPath(import.meta.url), AS_WORKER]);

started.catch((error: unknown) => {
  printMessage(messageOf(error, { wording: COMMAND_WORDING }));
  process.exitCode = error instanceof InputError ? 2 : 1;
});
