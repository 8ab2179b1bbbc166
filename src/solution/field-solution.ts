import { differenceGatherer, type Field } from '../backends/assembly/field.js';
import { onOutline } from '../bases/analysis/conformity.js';
import { changeOfBasis } from '../bases/change-of-basis.js';
import { parentOf } from '../bases/element.js';
import { tabulate } from '../core/element.js';
import { boundValue, boundValues, heightsOf, slopeKernel } from './extremes/cell-bounds.js';
import { mapElements, type Solution } from './solution.js';

/** One that `isOnOutline` is u as the conditions on facets see it. */
export function solutionOf(field: Field, isOnOutline = false): Solution {
  const { mesh, blocks } = field.space;
  return mapElements(mesh, blocks, (element) => {
    const { cell: kind, pieces, degree, nodes, size, unity } = element;
    const parent = isOnOutline && !element.fitting ? onOutline(element) : parentOf(element);
    const change = changeOfBasis(mesh, element);
    const own = new Float64Array(size + 1);
    const local = change ? new Float64Array(parent.size + 1) : own;
    const gatherOwn = differenceGatherer(element)(size);
    const gather = (cell: number): void => {
      gatherOwn(field, cell, own);
      if (!change) return;
      change.reinit(cell);
      change.applyToCoefficients(own, local);
      local[parent.size] = own[size];
    };
    return {
      ...{ cell: kind, pieces, degree, nodes },
      atPoints(points) {
        const table = tabulate(parent, points);
        return (cell, out) => {
          gather(cell);
          combine(table, local, field, out);
        };
      },
      expansion: change || parent !== element ? undefined : { field, element },
      valueBounds() {
        if (!change && !unity.includes(0)) {
          return (first, end, side, out) => boundValues(field, first, end, side, heightsOf(element).overshoot, out);
        }
        const { heights, overshoot } = heightsOf(parent);
        return (first, end, side, out) => {
          for (let cell = first; cell < end; cell++) {
            gather(cell);
            boundValue(local, parent.unity, heights, overshoot, field.level, side, out, cell - first);
          }
        };
      },
      slopeBounds() {
        const bound = slopeKernel(parent);
        return (cell, out) => {
          gather(cell);
          bound(local, out);
        };
      },
    };
  });
}

/** `local` ends with the constant that its other entries leave out. */
function combine(table: Float64Array, local: Float64Array, { level }: Field, out: Float64Array): void {
  const size = local.length - 1;
  for (let k = 0, o = 0; k < table.length; o += 3) {
    let value = 0;
    let alongXi = 0;
    let alongEta = 0;
    for (let i = 0; i < size; i++, k += 3) {
      value += local[i] * table[k];
      alongXi += local[i] * table[k + 1];
      alongEta += local[i] * table[k + 2];
    }
    out[o] = level + (local[size] + value);
    out[o + 1] = alongXi;
    out[o + 2] = alongEta;
  }
}
