import { expect } from 'vitest';
import { cellAreas } from '../../src/backends/integration/areas.js';
import { InputError } from '../../src/base/errors.js';
import { modelOf, parseCase } from '../../src/case/case.js';
import { CellMap, determinantAt } from '../../src/core/mesh/mapping.js';
import { cellCount, cornerPoints } from '../../src/core/mesh/mesh.js';
import { packPoints } from '../../src/core/mesh/point.js';
import { lattice } from '../../src/core/mesh/reference-cell.js';
import { Joints } from '../../src/meshing/quality/joints.js';

/** Numbers in [0, 1), by Park and Miller's generator. */
function seeded(seed) {
  let state = (seed * 2654435761) % 2147483647 || 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** A few shapes on a coarse lattice, scaled and moved so that their coordinates carry round-off. */
function randomShapes(seed) {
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

/** Where a horizontal line is inside a shape, as the x at which it enters and leaves. It knows nothing of our geometry. */
function crossings(shape, y) {
  const round = ([cx, cy], [rx, ry]) =>
    Math.abs(y - cy) < ry ? [-1, 1].map((sign) => cx + sign * rx * Math.sqrt(1 - ((y - cy) / ry) ** 2)) : [];
  if (shape.circle) return round(shape.circle, [shape.radius, shape.radius]);
  if (shape.ellipse) return round(shape.ellipse, shape.radii);
  return shape.outline.flatMap(([x0, y0], k, all) => {
    const [x1, y1] = all[(k + 1) % all.length];
    return y0 < y === y1 < y ? [] : x0 + ((y - y0) / (y1 - y0)) * (x1 - x0);
  });
}

/** A polygon close to an outline with arcs or fillets. */
function outlineOf({ rectangle, polygon, arcs = [], fillets = 0 }) {
  const [[x0, y0], [x1, y1]] = rectangle ?? polygon;
  const given = polygon ?? [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]; // prettier-ignore
  const differs = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) > 0;
  const radiusAt = (point) => Math.max(...given.map((each, k) => (differs(each, point) ? 0 : (fillets[k] ?? fillets))));
  const corners = given.filter((point, k) => differs(point, given.at(k - 1)));
  const arc = ([ax, ay], [bx, by], turn) => {
    const [cx, cy] = [(ax + bx - (by - ay) / Math.tan(turn / 2)) / 2, (ay + by + (bx - ax) / Math.tan(turn / 2)) / 2];
    return Array.from({ length: 201 }, (_, k) => {
      const [cos, sin] = [Math.cos((turn * k) / 200), Math.sin((turn * k) / 200)];
      return [cx + cos * (ax - cx) - sin * (ay - cy), cy + sin * (ax - cx) + cos * (ay - cy)];
    });
  };
  return corners.flatMap((point, k) => {
    const next = corners[(k + 1) % corners.length];
    if (arcs[k]) return arc(point, next, (arcs[k] * Math.PI) / 180);
    const [back, forth] = [corners.at(k - 1), next].map(([x, y]) => Math.atan2(y - point[1], x - point[0]));
    const turn = Math.atan2(-Math.sin(forth - back), -Math.cos(forth - back));
    const reach = radiusAt(point) * Math.abs(Math.tan(turn / 2));
    if (Math.abs(turn) < 1e-6 || reach === 0) return [point];
    return arc(
      ...[back, forth].map((angle) => [point[0] + reach * Math.cos(angle), point[1] + reach * Math.sin(angle)]),
      turn,
    );
  });
}

/** The area that each shape still covers, by scanning lines. */
function scannedAreas(given) {
  const shapes = given
    .filter(({ line }) => !line)
    .map((shape) => (shape.rectangle || shape.polygon ? { ...shape, outline: outlineOf(shape) } : shape));
  const levels = shapes
    .flatMap(
      ({ circle, ellipse, radius, radii, outline }) =>
        outline?.map(([, y]) => y) ?? [-1, 1].map((sign) => (circle ?? ellipse)[1] + sign * (radius ?? radii[1])),
    )
    .sort((a, b) => a - b);
  const areas = Object.fromEntries(shapes.map(({ name }) => [name, 0]));
  levels.slice(1).forEach((top, k) => {
    const lines = Math.ceil((1000 * (top - levels[k])) / (levels.at(-1) - levels[0]));
    for (let line = 0; line < lines; line++) {
      const height = (top - levels[k]) / lines;
      const stops = shapes
        .flatMap((shape, index) => crossings(shape, levels[k] + (line + 0.5) * height).map((x) => [x, index]))
        .sort(([a], [b]) => a - b);
      const inside = shapes.map(() => false);
      stops.slice(0, -1).forEach(([x, index], stop) => {
        inside[index] = !inside[index];
        const cover = shapes[inside.lastIndexOf(true)];
        if (cover && !cover.hole) areas[cover.name] += (stops[stop + 1][0] - x) * height;
      });
    }
  });
  return areas;
}

/** Each seed gives a valid mesh with the right areas, or a refusal that names a shape. Most give a mesh. */
export function checkRandomShapes(first, end) {
  let meshed = 0;
  for (let seed = first; seed < end; seed++) {
    const geometry = randomShapes(seed);
    let mesh;
    try {
      mesh = modelOf(parseCase(JSON.stringify({ geometry }))).domain.mesh(0);
    } catch (error) {
      expect(error, `seed ${seed}`).toBeInstanceOf(InputError);
      expect(error.message, `seed ${seed}`).toMatch(
        /geometry\[\d\]: .*(itself|does not fit|are the same|leaves nothing|too thin)/,
      );
      continue;
    }
    meshed++;
    expect(foldedCells(mesh), `seed ${seed}`).toEqual([]);
    expect(new Joints(mesh).overlap(), `seed ${seed}`).toBeUndefined();
    const [areas, wanted] = [cellAreas(mesh), scannedAreas(geometry)];
    const total = areas.reduce((a, b) => a + b);
    for (const [name, area] of Object.entries(wanted)) {
      const own =
        mesh.regions.find((region) => region.name === name)?.members.reduce((sum, cell) => sum + areas[cell], 0) ?? 0;
      expect(Math.abs(own - area) / total, `seed ${seed}, ${name}`).toBeLessThan(1e-3);
    }
  }
  expect(meshed).toBeGreaterThan(0.6 * (end - first));
}
