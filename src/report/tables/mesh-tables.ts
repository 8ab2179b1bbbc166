import { brief, counted, grouped, pointText } from '../../base/text.js';
import type { MeshDescription } from '../../study/describe-mesh.js';
import { makeTable, propertyTable, type Column, type Section } from './table.js';

export function meshSection(title: string, mesh: MeshDescription): Section {
  const { bounds, worst_cell: worst } = mesh;
  const kinds = [
    mesh.triangles > 0 && counted(mesh.triangles, 'triangle'),
    mesh.quadrilaterals > 0 && counted(mesh.quadrilaterals, 'quadrilateral'),
    mesh.curved_cells > 0 && `${grouped(mesh.curved_cells)} curved`,
  ];
  const properties = propertyTable([
    ['format', mesh.format ?? ''],
    ['vertices', grouped(mesh.vertices)],
    ['cells', kinds.filter(Boolean).join(', ')],
    ['area', brief(mesh.area, 12)],
    ['extent', `${pointText(bounds.left, bounds.bottom)} to ${pointText(bounds.right, bounds.top)}`],
    ['h', brief(mesh.h, 4)],
    ['boundary', `${counted(mesh.boundary_edges, 'edge')}, ${grouped(mesh.unnamed_boundary_edges)} in no group`],
    ...Object.entries(mesh.points).map(([name, places]) => [
      `point ${name}`,
      places.length === 1 ? pointText(...places[0]) : counted(places.length, 'place'),
    ]),
    [
      'worst cell',
      `${worst.tag === null ? '' : `element ${worst.tag} `}at ${pointText(...worst.at)}: angles ` +
        `${brief(worst.smallest_angle, 3)}° to ${brief(worst.largest_angle, 4)}°, sides ${brief(worst.aspect, 3)} to 1`,
    ],
  ]);
  const columns: Column<MeshDescription['groups'][0]>[] = [
    { heading: 'group', text: true, cell: ({ name }) => name },
    { heading: 'kind', text: true, cell: ({ kind }) => kind },
    { heading: 'tag', cell: ({ tag }) => String(tag ?? '') },
    { heading: 'edges or cells', cell: ({ count }) => grouped(count) },
    { heading: 'length or area', cell: ({ size }) => brief(size, 9) },
  ];
  if (mesh.groups.length > 0) return { title, tables: [properties, makeTable('', columns, [mesh.groups])], notes: [] };
  return { title, tables: [properties], notes: ['The mesh has no groups; select edges with "all" or "where".'] };
}
