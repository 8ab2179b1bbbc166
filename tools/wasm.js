// Compiles the kernels with AssemblyScript into a module of bytes, which Node, bundlers and browsers all load alike.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const FOLDER = 'src/backends/kernels';
const TARGET = 'dist/backends/kernels/compiled.js';
const OF_TYPESCRIPT_ALONE = ['portable/index.ts', 'portable/runs.ts', 'portable/types.ts'];

// As one file, all see the arrays of simd/arrays.ts. The marks for inlining are put in here, since TypeScript has none.
const source = ['portable', 'simd']
  .flatMap((folder) =>
    readdirSync(`${FOLDER}/${folder}`)
      .filter((name) => !OF_TYPESCRIPT_ALONE.includes(`${folder}/${name}`))
      .sort()
      .map((name) => readFileSync(`${FOLDER}/${folder}/${name}`, 'utf8')),
  )
  .join('\n')
  .replace(/^import [^;]*;/gm, '')
  .replace(/^export (?=const|enum)/gm, '')
  .replace(/^ *(?=(export )?function |@operator)/gm, '$&@inline ');

async function compiled(...flags) {
  const { error, stderr, binary } = await asc.compileString(source, {
    ...{ optimizeLevel: 3, runtime: 'stub', enable: ['simd', 'threads'], noAssert: true, use: ['abort='] },
    ...{ importMemory: true, noExportMemory: true, initialMemory: 1, maximumMemory: 65536 },
    ...Object.fromEntries(flags.map((flag) => [flag, true])),
  });
  if (error) throw new Error(stderr.toString());
  return Buffer.from(binary);
}

const plain = await compiled();
const shared = await compiled('sharedMemory');
const differences = [...plain.keys()].filter((k) => plain[k] !== shared[k]);
if (differences.length !== 1) throw new Error('The module for shared memory should differ in one byte.');

const text = `// Written by tools/wasm.js from portable/ and simd/; do not edit.

/*!
 * These kernels hold parts of AssemblyScript's standard library (Apache License 2.0), which derive from musl (Rich Felker, et al.),
 * Arm Optimized Routines and Metallic (Chen-Pang He), all under the MIT License, and from code of Sun Microsystems.
 * Keep KERNEL-NOTICES.txt, from the root of the ritzlab package, with every copy.
 */

/** The one byte in which the module for shared memory differs. */
export const SHARED_BYTE = { place: ${differences[0]}, value: ${shared[differences[0]]} };

export const KERNELS_BASE64 = '${plain.toString('base64')}';
`;
writeFileSync(TARGET, text);
