#!/usr/bin/env node
// The executable `ritzlab`. It starts the packed command from the bytecode that tools/bundle.js has saved. Another
// version of Node rejects that bytecode, and compiles the source instead.
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

// With less inlining, V8's optimising compiler finishes sooner. That speeds up a short solve, and costs a long one
// nothing.
require('node:v8').setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');

const SOURCE_PATH = `${__dirname}/command.cjs`;
const BYTECODE_PATH = `${__dirname}/command.bytecode`;
const cachedData = existsSync(BYTECODE_PATH) ? readFileSync(BYTECODE_PATH) : undefined;
const script = new Script(readFileSync(SOURCE_PATH, 'latin1'), { filename: SOURCE_PATH, cachedData });
// The build saves the bytecode through these exports.
module.exports = { script, BYTECODE_PATH };

const runCommand = script.runInThisContext();
const launcherUrl = require('node:url').pathToFileURL(__filename).href;
runCommand(require, launcherUrl, (specifier) => import(specifier));
