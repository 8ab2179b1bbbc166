// The same problem in other units, shifted and rotated.

import { readFileSync } from 'node:fs';

/**
 * Lengths, u and K are multiplied by `length`, `value` and `conductivity`. The domain is turned by `angle` about the
 * origin, and moved by `shift` times `length`. A body of revolution may only move along its axis.
 */
export function randomFrame({ between, pick }, size, isAxisymmetric) {
  const unit = () => between(1, 9) * 10 ** pick([-12, -9, -6, -3, 0, 3, 6, 9, 11]);
  const distance = size * pick([0.3, 50, 3000]);
  const shift = [isAxisymmetric ? 0 : distance * between(-1, 1), distance * between(-1, 1)];
  return { length: unit(), value: unit(), conductivity: unit(), angle: isAxisymmetric ? 0 : between(0, 6.28), shift };
}

/** What a figure is multiplied by. */
export function factorOf(name, { length, value, conductivity }, isAxisymmetric) {
  const ring = isAxisymmetric ? length : 1;
  if (name === 'integral') return value * length ** 2 * ring;
  if (name === 'energy') return conductivity * value ** 2 * ring;
  if (name.endsWith('max_gradient')) return value / length;
  return name.startsWith('flux_') ? conductivity * value * ring : value;
}

/** The corners and the names of the sides of a built-in shape. */
function outlineOf({ shape, size = 1, origin: [x, y] = [0, 0] }) {
  const [width, height] = Array.isArray(size) ? size : [size, size];
  // prettier-ignore
  const [shares, sides] = {
    triangle: [[[0, 0], [1, 0], [0, 1]], ['bottom', 'hypotenuse', 'left']],
    'l-shape': [[[0, 0], [1, 0], [1, 0.5], [0.5, 0.5], [0.5, 1], [0, 1]], ['bottom', 'right', 'notch', 'notch', 'top', 'left']],
  }[shape] ?? [[[0, 0], [1, 0], [1, 1], [0, 1]], ['bottom', 'right', 'top', 'left']];
  return { corners: shares.map(([s, t]) => [x + s * width, y + t * height]), sides };
}

/** `write` saves the text of a mesh file, and gives its path. */
export function inFrame(data, frame, write) {
  const { length, value, conductivity, angle, shift } = frame;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const place = ([x, y]) => [length * (shift[0] + cos * x - sin * y), length * (shift[1] + sin * x + cos * y)];
  // Parameters keep the formulas short.
  const parameters = { ca: cos / length, sa: sin / length, x0: length * shift[0], y0: length * shift[1] };
  const back = { x: '(ca*(x-x0)+sa*(y-y0))', y: '(ca*(y-y0)-sa*(x-x0))' };
  const moved = (formula) => String(formula).replace(/\b[xy]\b/g, (name) => back[name]);
  const scaled = (factor, formula) => `${factor}*(${moved(formula)})`;
  const flow = factorOf('flux_', frame, data.axisymmetric);

  const material = ({ diffusion: [[a, b], [, d]], reaction = 0, source, where }) => {
    const entry = (ofA, ofB, ofD) => scaled(conductivity, `(${ofA})*(${a}) + (${ofB})*(${b}) + (${ofD})*(${d})`);
    const isIsotropic = a === d && b === 0;
    const shear = entry(cos * sin, cos * cos - sin * sin, -cos * sin);
    const turned = [[entry(cos * cos, -2 * cos * sin, sin * sin), shear], [shear, entry(sin * sin, 2 * cos * sin, cos * cos)]]; // prettier-ignore
    return {
      ...(where && { where: moved(where) }),
      diffusion: isIsotropic ? scaled(conductivity, a) : turned,
      reaction: scaled(conductivity / length ** 2, reaction),
      source: scaled((conductivity * value) / length ** 2, source),
    };
  };
  const density = (conductivity * value) / length;
  const converters = {
    where: moved,
    dirichlet: (formula) => scaled(value, formula),
    neumann: (formula) => scaled(density, formula),
    robin: (robin) => ({ alpha: scaled(conductivity / length, robin.alpha), value: scaled(density, robin.value) }),
    floating: (amount) => flow * amount,
    periodic: (partner) => partner,
    jump: (amount) => value * amount,
  };
  const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, entry]) => [key, change(entry, key)]));

  const { mesh, equation, regions, boundary, probes, point_sources: sources, ...rest } = data;
  const outline = !mesh.file && outlineOf(mesh);
  return {
    ...rest,
    parameters,
    ...(outline
      ? { geometry: [{ polygon: outline.corners.map(place), sides: outline.sides }] }
      : { mesh: { file: write(movedMesh(mesh.file, place)) } }),
    equation: material(equation),
    ...(regions && { regions: mapValues(regions, material) }),
    boundary: mapValues(boundary, (entry) => mapValues(entry, (part, key) => converters[key](part))),
    probes: probes.map(place),
    ...(sources && {
      point_sources: sources.map(({ at, strength }) => ({ at: place(at), strength: flow * strength })),
    }),
  };
}

/** In Gmsh's format 4.1, the lines of the nodes' section that have three numbers are coordinates. */
function movedMesh(path, place) {
  return readFileSync(path, 'utf8').replace(/\$Nodes[^$]*/, (nodes) =>
    nodes.replace(/^(\S+) (\S+) 0$/gm, (_, x, y) => `${place([Number(x), Number(y)]).join(' ')} 0`),
  );
}
