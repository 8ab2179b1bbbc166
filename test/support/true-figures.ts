// The figures of a hidden solution, from its formulas alone.

import { modelOf } from '../../src/case/case.js';
import { edgesOf, edgesOfSet } from '../../src/core/mesh/edges.js';
import { CellMap } from '../../src/core/mesh/mapping.js';
import { cellCount, cornerPoints } from '../../src/core/mesh/mesh.js';
import { packPoints } from '../../src/core/mesh/point.js';
import { CORNERS, pointOnSide, sideTangent, intoCell, lattice } from '../../src/core/mesh/reference-cell.js';
import { brokenLineRule, lineRule } from '../../src/core/quadrature.js';
import { compile } from '../../src/formula/compile.js';
import { caseOf } from './helpers.js';

const GAUSS = lineRule(12);
/** The same on panels that halve toward 0, for a power that is singular there. */
const GRADED = brokenLineRule([0, ...Array.from({ length: 101 }, (_, k) => 2 ** (k - 100))], 12);

function kernelOf(formulas) {
  const expressions = formulas.map(
    (source) => modelOf(caseOf({ mesh: {}, equation: { source } })).problem.material.source.expression,
  );
  const kernel = compile(expressions);
  return (points) => {
    const out = new Float64Array((formulas.length * points.length) / 2);
    kernel(points, out);
    return (q) => out.subarray(q * formulas.length, (q + 1) * formulas.length);
  };
}

const isOrigin = ([x, y]) => Math.hypot(x, y) < 1e-12;
const productRule = (radial) =>
  [...radial.points].flatMap((s, i) =>
    [...GAUSS.points].map((t, j) => ({
      xi: s * (1 - t),
      eta: s * t,
      weight: s * radial.weights[i] * GAUSS.weights[j],
    })),
  );
const [PLAIN_RULE, GRADED_RULE] = [GAUSS, GRADED].map(productRule);
const PLAIN_POINTS = packPoints(PLAIN_RULE.map(({ xi, eta }) => [xi, eta]));

/** Points and weights on a cell, graded toward the origin if that is a singular corner of it. */
function cellQuadrature(mesh, cell, isSingular) {
  const corners = cornerPoints(mesh, cell);
  if (isSingular && corners.some(isOrigin)) {
    const [[ax, ay], [bx, by]] = corners.filter((corner) => !isOrigin(corner));
    return {
      points: packPoints(GRADED_RULE.map(({ xi, eta }) => [xi * ax + eta * bx, xi * ay + eta * by])),
      weights: GRADED_RULE.map(({ weight }) => weight * Math.abs(ax * by - ay * bx)),
    };
  }
  const map = new CellMap(mesh, 'triangle', PLAIN_POINTS);
  map.reinit(cell);
  const { points, jacobians: j } = map;
  return {
    points,
    weights: PLAIN_RULE.map(({ weight }, q) => weight * (j[4 * q] * j[4 * q + 3] - j[4 * q + 1] * j[4 * q + 2])),
  };
}

/** Points on a facet, each with its weighted tangent. */
function facetQuadrature(mesh, facet, isSingular) {
  const corners = cornerPoints(mesh, facet >> 2);
  const [from, to] = [corners[facet & 3], corners[((facet & 3) + 1) % 3]];
  if (isSingular && [from, to].some(isOrigin)) {
    const far = isOrigin(from) ? to : from;
    return {
      points: packPoints([...GRADED.points].map((t) => [t * far[0], t * far[1]])),
      tangents: [...GRADED.weights].map((weight) => [weight * (to[0] - from[0]), weight * (to[1] - from[1])]),
    };
  }
  const map = new CellMap(
    mesh,
    'triangle',
    packPoints([...GAUSS.points].map((t) => pointOnSide('triangle', facet & 3, t))),
  );
  map.reinit(facet >> 2);
  const [s, t] = sideTangent('triangle', facet & 3);
  const tangents = [...GAUSS.weights].map((weight, q) => {
    const [a, b, c, d] = map.jacobians.subarray(4 * q);
    return [weight * (a * s + b * t), weight * (c * s + d * t)];
  });
  return { points: map.points, tangents };
}

/** The greatest of a function of the formulas' values: a lattice on each cell, then a pattern search in the best cells. */
function greatest(mesh, at, heightOf, hasSingularCorner) {
  const bestOf = (cell, references) => {
    // A hair inside the cell, a formula takes the cell's own branch.
    const inside = references.map((point) => point.map((value) => value + 1e-13 * (1 / 3 - value)));
    const map = new CellMap(mesh, 'triangle', packPoints(inside));
    map.reinit(cell);
    const values = at(map.points);
    return references
      .map((reference, q) => ({ cell, reference, height: heightOf(values(q)) }))
      .reduce((best, other) => (other.height > best.height ? other : best), { height: -Infinity });
  };
  // At a singular corner the limits from the two sides count too.
  const besideOrigin = at(packPoints(hasSingularCorner ? [[1e-100, 0], [0, 1e-100]] : [])); // prettier-ignore
  const limits = hasSingularCorner ? [0, 1].map((q) => heightOf(besideOrigin(q))) : [];
  const starts = Array.from({ length: cellCount(mesh) }, (_, cell) => bestOf(cell, lattice('triangle', 5)));
  const climbed = (start) => {
    let best = start;
    for (let radius = 0.2, steps = 0; radius > 1e-9 && steps < 300; steps++) {
      const [xi, eta] = best.reference;
      const around = lattice('quad', 4).map(([dx, dy]) => intoCell('triangle', [xi + radius * dx, eta + radius * dy]));
      const next = bestOf(best.cell, around);
      if (next.height > best.height) best = next;
      else radius /= 3;
    }
    return best.height;
  };
  return Math.max(...limits, ...starts.sort((a, b) => b.height - a.height).slice(0, 24).map(climbed)); // prettier-ignore
}

/** By Gauss rules on a mesh that has edges along the layers' border, and a vertex at any singular point. */
export function trueFigures({ data, truth: { formulas, alphas, isFree, floating, infinite } }) {
  const { domain } = modelOf(caseOf({ mesh: data.mesh.file ? data.mesh : { ...data.mesh, cells: 20 } }));
  const mesh = domain.mesh(0, 'triangle');
  const at = kernelOf(formulas);
  const ringAt = (x) => (data.axisymmetric ? 2 * Math.PI * x : 1);
  const figures = { integral: 0, energy: 0 };
  let area = 0;
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const { points, weights } = cellQuadrature(mesh, cell, infinite);
    const values = at(points);
    const sums = [0, 0, 0];
    weights.forEach((weight, q) => {
      const [u, ux, uy, qx, qy, c] = values(q);
      [1, u, qx * ux + qy * uy + c * u * u].forEach((term, k) => (sums[k] += weight * ringAt(points[2 * q]) * term));
    });
    area += sums[0];
    figures.integral += sums[1];
    figures.energy += sums[2];
  }
  for (const set of mesh.facetSets) {
    const alphaAt = kernelOf([alphas[set.name] ?? '0']);
    let flux = 0;
    for (const edge of edgesOfSet(mesh, set)) {
      const { points, tangents } = facetQuadrature(mesh, edgesOf(mesh).firstFacet[edge], infinite);
      const [values, alpha] = [at(points), alphaAt(points)];
      tangents.forEach(([dx, dy], q) => {
        const [u, , , qx, qy] = values(q);
        const ring = ringAt(points[2 * q]);
        flux += ring && ring * (qx * dy - qy * dx);
        figures.energy += ring && ring * Math.hypot(dx, dy) * alpha(q)[0] * u * u;
      });
    }
    const isAxis = data.axisymmetric && set.name === 'left' && data.mesh.origin[0] === 0;
    if (!isAxis) figures[`flux_${set.name}`] = flux;
  }
  const mean = isFree ? figures.integral / area : 0;
  figures.integral = isFree ? 0 : figures.integral;
  const hasSingularCorner = infinite && !data.point_sources;
  figures.max_u = greatest(mesh, at, ([u]) => u, hasSingularCorner) - mean;
  figures.min_u = -greatest(mesh, at, ([u]) => -u, hasSingularCorner) - mean;
  figures.max_gradient = greatest(mesh, at, ([, ux, uy]) => Math.hypot(ux, uy));
  if (floating) figures[`floating_${floating.side}`] = floating.level - mean;
  const probes = [0, cellCount(mesh) >> 1].map((cell, k) => {
    const map = new CellMap(
      mesh,
      'triangle',
      packPoints([CORNERS.triangle[0].map((_, axis) => 0.21 + 0.13 * (axis + k))]),
    );
    map.reinit(cell);
    figures[`probe_${k + 1}`] = at(map.points)(0)[0] - mean;
    return [...map.points];
  });
  for (const [name, sign] of Object.entries(infinite ?? {})) figures[name] = sign * Infinity;
  return { figures, probes, mean };
}
