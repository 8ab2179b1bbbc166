#!/usr/bin/env node
import { fileURLToPath } from 'node:url';
import { InputError, messageOf } from '../base/errors.js';
import { complain, watchStreams } from './console.js';
import { runProgram } from './program.js';
import { COMMAND_WORDING } from './wording.js';

watchStreams();

const AS_WORKER = '--serve-as-worker';

const started =
  process.argv[2] === AS_WORKER && process.send
    ? import('../node/worker.js').then(({ serveRequests }) => serveRequests())
    : runProgram(process.argv.slice(2), [fileURLToPath(import.meta.url), AS_WORKER]);

started.catch((error: unknown) => {
  complain(messageOf(error, { wording: COMMAND_WORDING }));
  process.exitCode = error instanceof InputError ? 2 : 1;
});
