// Reads a mesh from a Gmsh file. The steps are to parse its sections, look up the nodes of its elements, turn those
// into cells, give the cells their curves and named groups, and check that they form a valid mesh. The large arrays of
// those steps lie in a workspace, the memory in which kernels run, and only the results are copied out of it.

import type { Threads } from '../../backends/kernels/team.js';
import { recycleWorkspace, workspaceFor, type Workspace } from '../../backends/kernels/workspace.js';
import { InputError } from '../../base/errors.js';
import { cornerVertices, type Mesh, type PolynomialCurves } from '../../core/mesh/mesh.js';
import { checkCells } from '../quality/check-cells.js';
import { listCells, type CellList } from './cells.js';
import { checkJoints } from './check-joints.js';
import { curvesOf } from './curves.js';
import type { ElementBlock, GmshData } from './data.js';
import { isCellType } from './element-types.js';
import { lookUpNodes, pointOfNode, type IndexedElements } from './nodes.js';
import { facetSetsOf, pointGroupsOf, regionsOf, type PointGroup } from './physical-groups.js';
import { readSections } from './sections.js';

export interface MeshFile {
  readonly mesh: Mesh;
  /** For the user, such as "Gmsh 4.1, binary". */
  readonly format: string;
  /** For each cell, the tag of its element, which is its number in the file. */
  readonly tags: Float64Array;
  readonly points: readonly PointGroup[];
  /** What a user should know before trusting a solution on this mesh. */
  readonly warnings: readonly string[];
}

/** A text file of triangles has about this many bytes for each dof of quadratic elements. */
const FILE_BYTES_PER_DOF = 25;
/** This leaves room in the workspace for a usual solve on the mesh too, which can then use the same pages. */
const WORKSPACE_BYTES_PER_FILE_BYTE = 128;

/** Reads a Gmsh file of format 2.x, 4.0 or 4.1, in text or in binary. */
export function readGmsh(bytes: Uint8Array, { threads }: { threads?: Threads } = {}): MeshFile {
  const expectedDofs = bytes.length / FILE_BYTES_PER_DOF;
  const workspace = workspaceFor(expectedDofs, WORKSPACE_BYTES_PER_FILE_BYTE * bytes.length, { threads });
  const file = meshFileOf(readSections(bytes, workspace), workspace);
  // The solve that follows takes the memory over, however large it has grown.
  recycleWorkspace(workspace, Infinity);
  return file;
}

const hasCells = ({ type, count }: ElementBlock): boolean => isCellType(type) && count > 0;

function meshFileOf(data: GmshData, workspace: Workspace): MeshFile {
  checkHasCells(data);
  const elements = lookUpNodes(data, workspace);
  const cellBlocks = elements.blocks.filter(hasCells);
  const cells = listCells(elements, cellBlocks, workspace);
  const tags = cells.tags.slice();
  const straight: Mesh = { points: cells.points.slice(), corners: cells.corners.slice(), facetSets: [], regions: [] };
  const regions = regionsOf(data, cellBlocks, cells, workspace);
  const order = cellBlocks.reduce((highest, { type }) => Math.max(highest, type.order), 1);
  const curves = order > 1 ? curvesOfElements(straight, order, elements, cells) : undefined;

  const warnings = [...data.warnings];
  const flatnessWarning = checkCells({ ...straight, curves }, cells, workspace);
  if (flatnessWarning) warnings.push(flatnessWarning);
  const isInNoGroup = ({ entity }: ElementBlock): boolean => !data.groupsOfEntity.get(entity)?.length;
  if (data.groupNames.size > 0 && data.elementBlocks.every(isInNoGroup)) {
    warnings.push('it names groups, but no element is in any; in format 2, save it without Mesh.SaveAll or -save_all.');
  }
  const lines = facetSetsOf(data, elements, straight, cells.vertexOfNode);
  const mesh: Mesh = { ...straight, facetSets: lines.facetSets, regions, curves };
  warnings.push(...lines.warnings, ...checkJoints(mesh, tags));
  return { mesh, format: data.format, tags, points: pointGroupsOf(data, elements), warnings };
}

function checkHasCells({ elementBlocks }: GmshData): void {
  if (elementBlocks.length === 0) {
    throw new InputError(
      'the file has no elements, so it is truncated or was saved before meshing; mesh it with gmsh -2.',
    );
  }
  if (!elementBlocks.some(hasCells)) {
    throw new InputError(
      'the file has no triangles or quadrilaterals; mesh with gmsh -2, and if you name any group, ' +
        'name a Physical Surface too.',
    );
  }
}

function curvesOfElements(
  straight: Mesh,
  order: number,
  elements: IndexedElements,
  cells: CellList,
): PolynomialCurves | undefined {
  return curvesOf(straight, order, (cell) => {
    const { type, nodeIndices } = cells.elementOf(cell);
    if (type.order === 1) return undefined;
    const cornerOrder = cornerVertices(straight, cell).map((vertex) =>
      nodeIndices.findIndex((node) => cells.vertexOfNode[node] === vertex),
    );
    return { type, cornerOrder, nodes: Array.from(nodeIndices, (node) => pointOfNode(elements, node)) };
  });
}
