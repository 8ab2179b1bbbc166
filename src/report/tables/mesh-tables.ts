// The tables that the `mesh` command prints: the properties of a mesh, and its named groups of edges and cells.

import { briefNumber, countWithNoun, integerText, pointText } from '../../base/text.js';
import type { GroupDescription, MeshDescription } from '../../study/describe-mesh.js';
import { makeTable, propertyTable, type Column, type Section, type Table } from './table.js';

const GROUP_COLUMNS: Column<GroupDescription>[] = [
  { heading: 'group', isText: true, cell: ({ name }) => name },
  { heading: 'kind', isText: true, cell: ({ kind }) => kind },
  // The tag is the number of the physical group in a Gmsh file.
  { heading: 'tag', cell: ({ tag }) => String(tag ?? '') },
  { heading: 'edges or cells', cell: ({ count }) => integerText(count) },
  { heading: 'length or area', cell: ({ size }) => briefNumber(size, 9) },
];

export function meshSection(title: string, mesh: MeshDescription): Section {
  const properties = meshPropertyTable(mesh);
  if (mesh.groups.length === 0) {
    return { title, tables: [properties], notes: ['The mesh has no groups; select edges with "all" or "where".'] };
  }
  return { title, tables: [properties, makeTable('', GROUP_COLUMNS, [mesh.groups])], notes: [] };
}

function meshPropertyTable(mesh: MeshDescription): Table {
  const { bounds } = mesh;
  const namedPoints = Object.entries(mesh.points).map(([name, places]) => [
    `point ${name}`,
    places.length === 1 ? pointText(...places[0]) : countWithNoun(places.length, 'place'),
  ]);
  return propertyTable([
    ['format', mesh.format ?? ''],
    ['vertices', integerText(mesh.vertices)],
    ['cells', cellCountsText(mesh)],
    ['area', briefNumber(mesh.area, 12)],
    ['extent', `${pointText(bounds.left, bounds.bottom)} to ${pointText(bounds.right, bounds.top)}`],
    ['h', briefNumber(mesh.h, 4)],
    [
      'boundary',
      `${countWithNoun(mesh.boundary_edges, 'edge')}, ${integerText(mesh.unnamed_boundary_edges)} in no group`,
    ],
    ...namedPoints,
    ['worst cell', worstCellText(mesh.worst_cell)],
  ]);
}

function cellCountsText(mesh: MeshDescription): string {
  const counts: string[] = [];
  if (mesh.triangles > 0) counts.push(countWithNoun(mesh.triangles, 'triangle'));
  if (mesh.quadrilaterals > 0) counts.push(countWithNoun(mesh.quadrilaterals, 'quadrilateral'));
  if (mesh.curved_cells > 0) counts.push(`${integerText(mesh.curved_cells)} curved`);
  return counts.join(', ');
}

/** A cell from a Gmsh file is named by its element tag there, so that the user can find it. */
function worstCellText(cell: MeshDescription['worst_cell']): string {
  const element = cell.tag === null ? '' : `element ${cell.tag} `;
  const angles = `${briefNumber(cell.smallest_angle, 3)}° to ${briefNumber(cell.largest_angle, 4)}°`;
  return `${element}at ${pointText(...cell.at)}: angles ${angles}, sides ${briefNumber(cell.aspect, 3)} to 1`;
}
