#!/usr/bin/env node
// Starts the packed command from the bytecode that the build saved. Another version of Node ignores it, and compiles.
const { existsSync, readFileSync } = require('node:fs');
const { Script } = require('node:vm');

// With less inlining the optimiser is done sooner, which a short solve gains by and a long one does not lose by.
require('node:v8').setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');

const [SOURCE, BYTECODE] = ['command.cjs', 'command.bytecode'].map((name) => `${__dirname}/${name}`);
const cachedData = existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined;
const script = new Script(readFileSync(SOURCE, 'latin1'), { filename: SOURCE, cachedData });
module.exports = { script, BYTECODE };
script.runInThisContext()(require, require('node:url').pathToFileURL(__filename).href, (url) => import(url));
