import { largestMagnitude } from '../base/arrays.js';
import type { Warn } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { layoutOf } from '../basis/layout.js';
import { CORNERS, packPoints, perKind } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { CellMap } from '../mesh/mapping.js';
import { kindOf } from '../mesh/mesh.js';
import type { Boundary } from './boundary.js';
import { checkedKernel } from './coefficients.js';
import type { Space } from './space.js';

/** Writes the Dirichlet data, taken at the nodes, into the fixed coefficients of u. */
export function setDirichletValues(space: Space, boundary: Boundary, u: Float64Array, warn: Warn): void {
  const { mesh, free, rimDofs, rimStride } = space;
  const sidesOf = perKind((kind) =>
    CORNERS[kind].map((_, side) => {
      const element = space.element(kind);
      const functions = layoutOf(element).onSide[side];
      const map = new CellMap(mesh, kind, packPoints(functions.map((i) => element.nodes[i])));
      return { functions, map, values: new Float64Array(functions.length) };
    }),
  );
  const setBy = new Int32Array(space.shared - free).fill(-1);
  const clashes = new Map<string, { gap: number; message: string }>();
  boundary.parts.forEach(({ condition: { kind, value, name, place }, edges }, part) => {
    if (kind !== 'dirichlet' || value === 'exact') return;
    const evaluate = checkedKernel(value);
    for (const side of edges.flatMap((edge) => edgesOf(mesh).sides(edge))) {
      const cell = side >> 2;
      const { functions, map, values } = sidesOf(kindOf(mesh, cell))[side & 3];
      map.moveTo(cell);
      evaluate(map.points, values);
      functions.forEach((i, q) => {
        const dof = rimDofs[cell * rimStride + i];
        const earlier = setBy[dof - free];
        const gap = Math.abs(u[dof] - values[q]);
        if (earlier >= 0 && earlier !== part && gap > (clashes.get(`${earlier} ${part}`)?.gap ?? 0)) {
          const message =
            `${place}: "${boundary.parts[earlier].condition.name}" gives ${brief(u[dof])} and "${name}" gives ` +
            `${brief(values[q])} at ${pointText(map.points[2 * q], map.points[2 * q + 1])}; the later entry holds there.`;
          clashes.set(`${earlier} ${part}`, { gap, message });
        }
        setBy[dof - free] = part;
        u[dof] = values[q];
      });
    }
  });
  const scale = largestMagnitude(u.subarray(free, space.shared));
  for (const { gap, message } of clashes.values()) if (gap > 1e-9 * scale) warn(message);
}
