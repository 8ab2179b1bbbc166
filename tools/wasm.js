// Compiles the kernels with AssemblyScript, and writes the WebAssembly as base64 into a JavaScript module, which Node,
// bundlers and browsers all load alike. src/backends/kernels/README.md explains the kernels.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

const KERNELS_FOLDER = 'src/backends/kernels';
const OUTPUT_FILE = 'dist/backends/kernels/compiled.js';
/** AssemblyScript needs no index, has the number types built in, and takes its primitives from simd/. */
const TYPESCRIPT_ONLY_FILES = ['portable/index.ts', 'portable/primitives.ts', 'portable/types.ts'];

const COMPILER_OPTIONS = {
  optimizeLevel: 3,
  enable: ['simd', 'threads'],
  // The kernels neither allocate nor throw, so they need no collector and import no `abort`.
  runtime: 'stub',
  noAssert: true,
  use: ['abort='],
  // Each workspace brings a memory of its own, of up to 65,536 pages (4 GiB).
  importMemory: true,
  noExportMemory: true,
  initialMemory: 1,
  maximumMemory: 65536,
};

/** All kernels as one file, so that the array classes of simd/arrays.ts replace the standard ones in all of them. */
function joinSources() {
  const files = ['portable', 'simd'].flatMap((folder) =>
    readdirSync(`${KERNELS_FOLDER}/${folder}`)
      .sort()
      .map((name) => `${folder}/${name}`),
  );
  const joined = files
    .filter((file) => !TYPESCRIPT_ONLY_FILES.includes(file))
    .map((file) => readFileSync(`${KERNELS_FOLDER}/${file}`, 'utf8'))
    .join('\n');
  const withoutImports = joined.replace(/^import [^;]*;/gm, '');
  const exportingOnlyFunctions = withoutImports.replace(/^export (?=const|enum)/gm, '');
  // TypeScript allows no decorator on a function, so the marks for inlining are added here.
  return exportingOnlyFunctions.replace(/^ *(?=(export )?function |@operator)/gm, '$&@inline ');
}

async function compile(source, extraOptions = {}) {
  const { error, stderr, binary } = await asc.compileString(source, { ...COMPILER_OPTIONS, ...extraOptions });
  if (error) throw new Error(stderr.toString());
  return Buffer.from(binary);
}

const source = joinSources();
const unshared = await compile(source);
const shared = await compile(source, { sharedMemory: true });

// Threads need a module that imports a shared memory. That changes one flag, so only the changed byte is shipped.
const differences = [...unshared.keys()].filter((index) => unshared[index] !== shared[index]);
if (differences.length !== 1) throw new Error('The module for shared memory should differ in one byte.');
const [sharedIndex] = differences;

const moduleText = `// Written by tools/wasm.js from portable/ and simd/; do not edit.

/*!
 * These kernels hold parts of AssemblyScript's standard library (Apache License 2.0), which derive from musl
 * (Rich Felker, et al.), Arm Optimized Routines and Metallic (Chen-Pang He), all under the MIT License, and from code
 * of Sun Microsystems.
 * Keep KERNEL-NOTICES.txt, from the root of the ritzlab package, with every copy.
 */

/** The one byte in which the module for shared memory differs. */
export const SHARED_BYTE = { index: ${sharedIndex}, value: ${shared[sharedIndex]} };

export const KERNELS_BASE64 = '${unshared.toString('base64')}';
`;
writeFileSync(OUTPUT_FILE, moduleText);
