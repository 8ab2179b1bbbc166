import { lattice, packPoints } from '../src/mesh/cell.js';
import { CellMap, determinantAt } from '../src/mesh/mapping.js';
import { cellCount, cornerPoints } from '../src/mesh/mesh.js';

/** Numbers in [0, 1), by Park and Miller's generator. */
export function seeded(seed) {
  let state = (seed * 2654435761) % 2147483647 || 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** A few shapes on a coarse lattice, scaled and moved so that their coordinates carry round-off. */
export function randomShapes(seed) {
  const random = seeded(seed);
  const whole = (count) => Math.floor(random() * count);
  const pick = (list) => list[whole(list.length)];
  const scale = pick([1, 0.1, 1 / 3, 1e-6, 7e4]);
  const origin = pick([0, 0, 0.7, -100]) * scale;
  const point = () => [origin + whole(7) * scale, whole(7) * scale - origin];
  const length = () => (1 + whole(4)) * scale * pick([1, 0.5]);
  const box = ([x, y] = point()) => [[x, y], [x + length(), y - length()]]; // prettier-ignore
  const makers = [
    () => ({ rectangle: box() }),
    () => ({ rectangle: box(), fillets: pick([0, 0.5]) * scale }),
    () => ({ circle: point(), radius: length() }),
    () => ({ circle: point(), radius: length() }),
    () => ({ ellipse: point(), radii: [length(), length()] }),
    () => ({ polygon: [point(), point(), point()] }),
    () => ({ polygon: Array.from({ length: 4 }, point), fillets: [0, pick([0, 0.2]) * scale, 0, 0] }),
    () => ({ polygon: [point(), point()], arcs: [pick([90, 180, 270]), pick([0, -45, 90])] }),
    () => ({ line: [point(), point()], slit: random() < 0.5, arcs: pick([0, 0, 90]) }),
  ];
  return Array.from({ length: 2 + whole(4) }, (_, k) => {
    const shape = pick(k === 0 ? makers.slice(0, -1) : makers)();
    return { name: `s${k}`, ...shape, ...(k > 0 && !shape.line && random() < 0.25 && { hole: true }) };
  });
}

/** In degrees, between the chords, at each corner of a triangle. */
export function anglesOf(mesh, cell) {
  return cornerPoints(mesh, cell).map(([x, y], k, all) => {
    const [a, b] = [1, 2].map((step) => [all[(k + step) % 3][0] - x, all[(k + step) % 3][1] - y]);
    return (Math.atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]) * 180) / Math.PI;
  });
}

/** The cells whose Jacobian is not positive everywhere inside. */
export function foldedCells(mesh, kind = 'triangle') {
  const inside = lattice(kind, 6).map(([x, y]) => [0.98 * x + 0.005, 0.98 * y + 0.005]);
  const map = new CellMap(mesh, kind, packPoints(inside));
  return [...Array(cellCount(mesh)).keys()].filter((cell) => {
    map.reinit(cell);
    return inside.some((_, q) => !(determinantAt(map.jacobians, q) > 0));
  });
}
