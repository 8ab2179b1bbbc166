// Times ritzlab's mesher and Gmsh on the same outline, a plate with a round hole. Both write their mesh to a file.
// `h` is the length of an edge, and each function returns the seconds and the number of triangles.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isInstalled, ROOT, SCRATCH_FOLDER, timeProcess, timeRitzlab } from './processes.js';

/** Makes the mesh of the plate if it is not there yet. Returns false if that needs Gmsh, and Gmsh is missing. */
export function ensurePlateMesh() {
  if (existsSync(join(SCRATCH_FOLDER, 'plate.msh'))) return true;
  if (!isInstalled('gmsh')) return false;
  timeProcess(['gmsh', '-2', join(import.meta.dirname, 'plate.geo'), '-o', 'plate.msh']);
  return true;
}

export function meshWithRitzlab(h, root = ROOT) {
  const geometry = [
    { name: 'plate', rectangle: [[0, 0], [2, 1]] }, // prettier-ignore
    { name: 'bore', circle: [1, 0.5], radius: 0.25, hole: true },
  ];
  writeFileSync(join(SCRATCH_FOLDER, 'drawn.json'), JSON.stringify({ geometry, mesh: { h } }));
  const { seconds, stdout } = timeRitzlab(['mesh', 'drawn.json', '--format', 'json', '--out', 'drawn.msh'], root);
  return { seconds, triangles: JSON.parse(stdout).triangles };
}

/** Gmsh uses its default algorithm. It writes cells of order 1, whereas ritzlab writes cells of order 2. */
export function meshWithGmsh(h) {
  const script = `SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2, 1};
Disk(2) = {1, 0.5, 0, 0.25};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Physical Surface("plate") = {3};
Mesh.MeshSizeMin = ${h};
Mesh.MeshSizeMax = ${h};
`;
  writeFileSync(join(SCRATCH_FOLDER, 'drawn.geo'), script);
  const { seconds } = timeProcess(['gmsh', '-2', 'drawn.geo', '-o', 'gmsh.msh']);
  const [, elementCount] = /\$Elements\s+\d+ (\d+)/.exec(readFileSync(join(SCRATCH_FOLDER, 'gmsh.msh'), 'latin1'));
  return { seconds, triangles: Number(elementCount) };
}
