// Compiles the WebAssembly text into a module of bytes, which Node, bundlers and browsers all load alike.
import { readFileSync, writeFileSync } from 'node:fs';
import loadWabt from 'wabt';

const [SOURCE, TARGET] = ['src/solver/structured/kernels.wat', 'src/solver/structured/kernels.ts'];

const parsed = (await loadWabt()).parseWat(SOURCE, readFileSync(SOURCE, 'utf8'));
parsed.validate();
const lines = Buffer.from(parsed.toBinary({}).buffer)
  .toString('base64')
  .match(/.{1,112}/g);
const text = `// Written by tools/wasm.js from kernels.wat; do not edit.
export const KERNELS_BASE64: string = [
${lines.map((line) => `  '${line}',`).join('\n')}
].join('');
`;
if (!process.argv.includes('--check')) writeFileSync(TARGET, text);
else if (readFileSync(TARGET, 'utf8') !== text) throw new Error(`${TARGET} is out of date; run npm run wasm.`);
