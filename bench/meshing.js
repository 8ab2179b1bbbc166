// One outline for both meshers: a plate with a round hole.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FOLDER, timed } from './programs.js';

const MAIN = join(import.meta.dirname, '../dist/bin/ritzlab.cjs');

export const meshed = (h) => () => {
  const geometry = [
    { name: 'plate', rectangle: [[0, 0], [2, 1]] }, // prettier-ignore
    { name: 'bore', circle: [1, 0.5], radius: 0.25, hole: true },
  ];
  writeFileSync(join(FOLDER, 'drawn.json'), JSON.stringify({ geometry, mesh: { h } }));
  const { seconds, stdout } = timed([
    process.execPath,
    MAIN,
    'mesh',
    'drawn.json',
    '--format',
    'json',
    '--out',
    'drawn.msh',
  ]);
  return { seconds, triangles: JSON.parse(stdout).triangles };
};

/** With its default algorithm, and at order 1, where our file has order 2. */
export const meshedByGmsh = (h) => () => {
  const script = `SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2, 1};
Disk(2) = {1, 0.5, 0, 0.25};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Physical Surface("plate") = {3};
Mesh.MeshSizeMin = ${h};
Mesh.MeshSizeMax = ${h};
`;
  writeFileSync(join(FOLDER, 'drawn.geo'), script);
  const { seconds } = timed(['gmsh', '-2', 'drawn.geo', '-o', 'gmsh.msh']);
  return {
    seconds,
    triangles: Number(/\$Elements\s+\d+ (\d+)/.exec(readFileSync(join(FOLDER, 'gmsh.msh'), 'latin1'))[1]),
  };
};
