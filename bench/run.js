// npm run bench -- [--repeats N] [--against COMMIT] [WORD…]: the workloads whose names hold any of the words, or all.
// With --against, each is set beside that commit's build in place of the targets.
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { meshed, meshedByGmsh } from './meshing.js';
import { builtAt, FOLDER, hasPeer, medians, ours, peer, rewrittenByMeshio, succeeds, timed } from './programs.js';

const { values, positionals } = parseArgs({
  options: { repeats: { type: 'string', default: '5' }, against: { type: 'string' } },
  allowPositionals: true,
});
const repeats = Number(values.repeats);
const wanted = ({ name }) => positionals.length === 0 || positionals.some((word) => name.includes(word));

const torsion = (basis, cells, source = 2) => ({ mesh: { cells }, equation: { source }, basis });
const VARYING = { equation: { diffusion: '1 + x^2 + y^2' }, exact: 'exp(x/2)*sin(2x+3y)' };
const PLATE = { ...VARYING, mesh: { file: 'plate.msh' }, basis: 'quadratic' };
const varying = (cells) => ({ ...VARYING, mesh: { cells }, basis: 'biquadratic' });
const WAVY = 'exp(x*y) + sin(5x)';
const L_SHAPE = { mesh: { shape: 'l-shape', origin: -1, size: 2 }, equation: { source: 1 } };
/** Six levels end at about 100,000 dofs. */
const studyOf = (data, basis, cells) => ours({ ...data, mesh: { cells }, basis, study: { levels: 6 } }, ['study']);
const HIDDEN = {
  equation: { source: 'exp(x/2)*(16sin(2x+3.5y) - 2cos(2x+3.5y))' },
  boundary: { all: { dirichlet: 'exp(x/2)*sin(2x+3.5y)' } },
};
const SHOWN = { ...HIDDEN, exact: HIDDEN.boundary.all.dirichlet };
/** Gives 500,000 triangles. */
const MESH_SIZE = 0.00288;
const SWEEP = {
  ...torsion('bicubic-family:p=q', 96, WAVY),
  parameters: { q: 0 },
  sweep: { q: { from: -0.125, to: 0.125, count: 100 } },
  study: { levels: 2 },
};

// prettier-ignore
const AGAINST_PEER = [
  { name: 'torsion, bilinear, 1024²', data: torsion('bilinear', 1024), peer: ['torsion', 'quadrilateral', 1, 1024], ratio: 0.2, memory: 350 },
  { name: 'torsion, quadratic, 512²', data: torsion('quadratic', 512), peer: ['torsion', 'triangle', 2, 512], ratio: 0.2, memory: 350 },
  { name: 'torsion, bicubic-lagrange, 341²', data: torsion('bicubic-lagrange', 341), peer: ['torsion', 'quadrilateral', 3, 341], ratio: 0.2, memory: 350 },
  { name: 'Gmsh plate, quadratic, with norms', data: PLATE, peer: ['plate', 'plate.msh'], ratio: 0.5, memory: 500 },
  { name: 'variable K, biquadratic, 512², with norms', data: varying(512), peer: ['varying', 'quadrilateral', 2, 512], ratio: 0.4, memory: 400 },
  { name: 'start-up, bilinear, 8²', data: torsion('bilinear', 8), peer: ['torsion', 'quadrilateral', 1, 8], ratio: 0.35, ranks: 1 },
];

// prettier-ignore
const AGAINST_OURSELVES = [
  { name: 'bicubic-quasiharmonic over bicubic, 458²', runs: [ours(torsion('bicubic-quasiharmonic', 458)), ours(torsion('bicubic', 458))], ratio: 1.5 },
  { name: 'quadratic-harmonic over quadratic, 512²', runs: [ours(torsion('quadratic-harmonic', 512)), ours(torsion('quadratic', 512))], ratio: 1.5 },
  { name: 'ten times the dofs, bilinear, 3162² over 1000²', runs: [ours(torsion('bilinear', 3162)), ours(torsion('bilinear', 1000))], ratio: 12, memoryRatio: 11 },
  { name: 'ten times the dofs, variable K, 1000² over 316²', runs: [ours(varying(1000)), ours(varying(316))], ratio: 12, memoryRatio: 11 },
  { name: 'omse:r=8, 32² over bilinear, 256²', runs: [ours(torsion('omse:r=8', 32, WAVY)), ours(torsion('bilinear', 256, WAVY))], ratio: 5 },
  { name: 'study of 200 jobs, two workers over one', runs: [2, 1].map((jobs) => ours(SWEEP, ['study', '--no-reference', '--jobs', String(jobs), `--threads=${jobs}`])), ratio: 1 / 1.6 },
];

// The first release has no reference, so these are not set beside other commits.
const WITH_REFERENCE = [
  ['bilinear', 10],
  ['quadratic', 5],
  ['bicubic', 4],
].map(([basis, cells]) => ({
  name: `study with a reference over one with exact, ${basis}`,
  runs: [HIDDEN, SHOWN].map((data) => studyOf(data, basis, cells)),
  ratio: 3,
}));

/** Half a million dofs each. */
// prettier-ignore
const AGAINST_LAGRANGE = [
  [['crouzeix-raviart', 408], ['linear', 706]],
  [['rannacher-turek', 500], ['bilinear', 706]],
  [['hermite', 316], ['P3', 235]],
  [['bogner-fox-schmit', 353], ['bicubic-lagrange', 235]],
].map((pair) => ({
  name: `${pair[0][0]} over ${pair[1][0]}, at equal dofs`,
  runs: pair.map(([basis, cells]) => ours(torsion(basis, cells))),
  ratio: 3,
  iterations: 40,
}));

/** About 250,000 dofs each, with a K that varies so that no stencil serves. */
const MILD = '1 + x*y/10';
// prettier-ignore
const AWKWARD = [
  ['grading 4', (cells) => ({ mesh: { shape: 'l-shape', cells: 2 * Math.round(cells / Math.sqrt(3)), grading: 4 } })],
  ['aspect 300', (cells) => ({ mesh: { shape: 'rectangle', cells, size: [300, 1] } }), '1 + x*y/3000'],
  ['K = [1, 500]', (cells) => ({ mesh: { cells } }), [MILD, `500*(${MILD})`]],
];
// prettier-ignore
const AGAINST_SQUARES = [['quadratic', 250], ['biquadratic', 250], ['P3', 166], ['bicubic-lagrange', 166]].flatMap(([basis, cells]) =>
  AWKWARD.map(([name, meshOf, diffusion = MILD]) => ({
    name: `thin cells: ${name} over square cells, ${basis}`,
    runs: [[meshOf(cells), diffusion], [{ mesh: { cells } }, MILD]].map(([mesh, k]) => ours({ ...mesh, basis, equation: { diffusion: k, source: 2 } })),
  })),
);

const cost = ({ seconds, mebibytes }) => `${seconds.toFixed(2)} s, ${Math.round(mebibytes)} MiB`;

const MAX_REGRESSION = 1.1;

function byPhase({ phases: { process: total, ...phases } }) {
  const rest = total - Object.values(phases).reduce((a, b) => a + b, 0);
  return Object.entries({ 'start-up': rest, ...phases })
    .map(([phase, seconds]) => `${phase} ${seconds.toFixed(2)}`)
    .join(', ');
}

function verdict(what, value, target, digits = 2) {
  if (value > target) process.exitCode = 1;
  return `${what} ${value.toFixed(digits)} (target ${Number(target.toFixed(3))}: ${value <= target ? 'met' : 'MISSED'})`;
}

function plateIsReady() {
  if (existsSync(join(FOLDER, 'plate.msh'))) return true;
  if (!succeeds(['gmsh', '--version'])) return false;
  timed(['gmsh', '-2', join(import.meta.dirname, 'plate.geo'), '-o', 'plate.msh']);
  return true;
}

/** The first round compiles the forms, and the second chooses the faster preconditioner. */
function fastestPeer(args, ranks) {
  const candidates = ['hypre', 'gamg'].map((name) => ({ name, run: peer([...args, name], ranks) }));
  candidates[0].run();
  return candidates.map((each) => ({ ...each, seconds: each.run().seconds })).sort((a, b) => a.seconds - b.seconds)[0];
}

console.log(
  `${availableParallelism()} × ${cpus()[0].model}, Node ${process.version}; medians of ${repeats} whole processes.`,
);

if (values.against) {
  const other = builtAt(values.against);
  const rows = [
    ...AGAINST_PEER.filter((row) => wanted(row) && (row.data !== PLATE || plateIsReady())).map(({ name, data }) => ({
      name,
      run: ours(data),
    })),
    ...AGAINST_OURSELVES.filter(wanted).flatMap(({ name, runs }) =>
      runs.map((run, k) => ({ name: `${name}: the ${k ? 'second' : 'first'}`, run })),
    ),
  ];
  for (const { name, run } of rows) {
    const [now, then] = medians([run, () => run(other)], repeats);
    const ratios = [
      verdict('time', now.seconds / then.seconds, MAX_REGRESSION),
      verdict('memory', now.mebibytes / then.mebibytes, MAX_REGRESSION),
    ];
    console.log(
      `\n${name}\n  ${cost(now)}; ${byPhase(now)}\n  ${cost(then)} at ${values.against}; ${byPhase(then)}\n  ${ratios.join(', ')}`,
    );
  }
  process.exit();
}

const withPeer = hasPeer();
if (!withPeer) console.log('FEniCSx was not found. On Debian: apt-get install python3-dolfinx python3-meshio gmsh');

for (const { name, data, peer: args, ratio, memory, ranks = 2 } of AGAINST_PEER.filter(wanted)) {
  console.log(`\n${name}`);
  if (data === PLATE && !plateIsReady()) {
    console.log('  skipped: gmsh is needed to make the mesh');
    continue;
  }
  const rival = withPeer && fastestPeer(args, ranks);
  const [own, other] = medians([ours(data), ...(rival ? [rival.run] : [])], repeats);
  console.log(
    `  ritzlab  ${cost(own)}; ${own.dofs} dofs, ${own.iterations} iterations, ∫u = ${own.integral}\n           ${byPhase(own)}`,
  );
  if (memory) console.log(`  ${verdict('MiB', own.mebibytes, memory, 0)}`);
  if (!other) continue;
  console.log(`  FEniCSx  ${cost(other)} in all; ${rival.name}, ${ranks} × MPI, ∫u = ${other.integral}`);
  if (own.dofs !== other.dofs || !(Math.abs(own.integral / other.integral - 1) < 1e-8))
    throw new Error('The two solutions differ.');
  console.log(`  ${verdict('time ratio', own.seconds / other.seconds, ratio, 3)}`);
}

if (wanted({ name: 'the Gmsh plate as meshio writes it' }) && withPeer && plateIsReady()) {
  const [theirs, own] = medians(
    [ours({ ...PLATE, mesh: { file: rewrittenByMeshio('plate.msh') } }), ours(PLATE)],
    repeats,
  );
  console.log(
    `\nthe Gmsh plate as meshio writes it\n  ${cost(theirs)} over ${cost(own)}\n  ${verdict('time ratio', theirs.seconds / own.seconds, 1.15)}`,
  );
}

for (const { name, runs } of AGAINST_SQUARES.filter(wanted)) {
  const [thin, square] = medians(runs, repeats);
  const text = ({ rows: [{ seconds, dofs, iterations }] }) =>
    `${seconds.toFixed(2)} s, ${dofs} dofs, ${iterations} iterations`;
  const ratio = thin.rows[0].seconds / thin.dofs / (square.rows[0].seconds / square.dofs);
  console.log(
    `\n${name}\n  ${text(thin)} over ${text(square)}\n  ${verdict('ratio of the solves, for each dof', ratio, 3)}`,
  );
}

if (wanted({ name: "solve, ten digits of the L-shape's energy" })) {
  const rival = withPeer && fastestPeer(['torsion', 'quadrilateral', 1, 8], 1);
  const [own, other] = medians([ours(L_SHAPE, ['solve', '--digits', '10']), ...(rival ? [rival.run] : [])], repeats);
  const { lower, upper } = own.intervals.energy;
  console.log(
    `\nsolve, ten digits of the L-shape's energy\n  ritzlab  ${cost(own)}; ${own.dofs} dofs, from ${lower} to ${upper}`,
  );
  if (other)
    console.log(`  FEniCSx  ${cost(other)} for 8² cells\n  ${verdict('time ratio', own.seconds / other.seconds, 2.5)}`);
}

for (const name of wanted({ name: 'the page' }) && succeeds(['chromium', '--version'])
  ? ['starter', 'square-torsion', 'plate-with-hole']
  : []) {
  const parts = await (await import('./page.js')).pageAndCommand(name, repeats);
  console.log(`\nthe page over the command, ${name}`);
  for (const { part, page, command } of parts)
    console.log(`  ${part}: ${page.toFixed(2)} s over ${command.toFixed(2)} s, ${(page / command).toFixed(2)}`);
  console.log(`  ${verdict('first result', parts[0].page / parts[0].command, 2)}`);
}

if (wanted({ name: 'meshing a geometry' })) {
  const rival = succeeds(['gmsh', '--version']) && meshedByGmsh(MESH_SIZE);
  const [own, tenth, other] = medians(
    [meshed(MESH_SIZE), meshed(MESH_SIZE * Math.sqrt(10)), ...(rival ? [rival] : [])],
    repeats,
  );
  const text = ({ seconds, triangles }) => `${seconds.toFixed(2)} s, ${triangles} triangles`;
  console.log(`\nmeshing a geometry, and writing the file\n  ritzlab  ${text(own)}; ${text(tenth)}`);
  console.log(`  ${verdict('ten times the cells', own.seconds / tenth.seconds, 13)}`);
  if (other) console.log(`  gmsh     ${text(other)}\n  ${verdict('time ratio', own.seconds / other.seconds, 1)}`);
}

for (const { name, runs, ratio, memoryRatio, iterations } of [
  ...AGAINST_OURSELVES,
  ...WITH_REFERENCE,
  ...AGAINST_LAGRANGE,
].filter(wanted)) {
  const [first, second] = medians(runs, repeats);
  console.log(
    `\n${name}\n  ${cost(first)} over ${cost(second)}\n  ${verdict('time ratio', first.seconds / second.seconds, ratio)}`,
  );
  if (iterations)
    console.log(`  ${verdict('iterations', first.iterations, iterations, 0)}; ${first.dofs} dofs over ${second.dofs}`);
  if (memoryRatio) console.log(`  ${verdict('memory ratio', first.mebibytes / second.mebibytes, memoryRatio)}`);
}
