import type { Threads } from '../../backends/kernels/team.js';
import { at } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { phase } from '../../base/phases.js';
import { exponentText } from '../../base/text.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { readGmsh, type MeshFile } from '../../meshing/gmsh/read.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import { refined, withCells } from '../../meshing/refinement/refine.js';
import { armCells, gradedCorner, plainest, shapeMesh, squareCount, type Shape } from '../../meshing/shapes.js';
import type { Files } from '../files/files.js';
import type { Values } from '../values.js';
import { geometryDomain } from './geometry-domain.js';
import type { Domain } from './meshes.js';

/** At this exponent, 20 cells already make the first 1e-13 of the side, near the last digits of a coordinate. */
const MAX_GRADING = 10;

/** A sweep makes many models of one case, and all have the same file. */
const fileDomains = new WeakMap<object, Domain>();

export function readDomain(values: Values, files: Files, threads?: Threads): Domain {
  const { document } = values;
  const { geometry, mesh } = document.value;
  if (geometry) return geometryDomain(values, geometry);
  if (!mesh) {
    return document.fail([], 'the case has no domain; add "geometry" or "mesh", as in mesh: { shape: square }.');
  }
  const { file, cell, h, ...others } = mesh;
  if (h !== undefined) {
    document.fail(
      ['mesh', 'h'],
      `this is for "geometry"; ${file === undefined ? 'a built-in shape takes "cells"' : 'a file has its cells already'}.`,
    );
  }
  if (file === undefined) return shapeDomain(readShape(values), cell);
  for (const key of Object.keys(others)) {
    document.fail(['mesh', key], 'this is for a built-in shape; remove it, or remove "file".');
  }
  const domain =
    fileDomains.get(document) ??
    document.at(['mesh', 'file'], () => fileDomain(files, files.resolve(file, document.file), cell, threads));
  fileDomains.set(document, domain);
  return domain;
}

/** Apart from the domain, whose functions would keep the bytes alive. */
function readMeshFile(files: Files, path: string, threads?: Threads): MeshFile {
  const bytes = files.read(path, LIMITS.meshBytes);
  return phase('mesh', () => at(path, () => readGmsh(bytes, { threads })));
}

export function fileDomain(files: Files, path: string, ownKind?: CellKind, threads?: Threads): Domain {
  const read = readMeshFile(files, path, threads);
  const { triangle, quad } = countByKind(read.mesh);
  const counts = {
    triangle: { triangle: triangle + 2 * quad, quad: 0 },
    quad: { triangle: 0, quad: triangle > 0 ? 3 * triangle + 4 * quad : quad },
  };
  return {
    path,
    file: read,
    warnings: read.warnings.map((warning) => `${path}: ${warning}`),
    refinement: {},
    key: path,
    coarsest: () => read.mesh,
    mesh: (level, kind = ownKind) => refined(kind ? withCells(read.mesh, kind) : read.mesh, level),
    count(level, kind = ownKind) {
      const coarsest = kind ? counts[kind] : { triangle, quad };
      return {
        triangle: coarsest.triangle && coarsest.triangle * 4 ** level,
        quad: coarsest.quad && coarsest.quad * 4 ** level,
      };
    },
  };
}

function shapeDomain(shape: Shape, ownKind: CellKind = shape.name === 'triangle' ? 'triangle' : 'quad'): Domain {
  const moved = shape.grading !== 1 || shape.distortion !== 0;
  return {
    warnings: [],
    refinement: {
      distorted: shape.distortion !== 0 || (moved && shape.name === 'triangle'),
      startsUndistorted: shape.distortion !== 0 && shape.cells[1] <= (shape.name === 'l-shape' ? 2 : 1),
      graded: { corner: gradedCorner(shape), exponent: shape.grading },
    },
    key: JSON.stringify([shape.name, shape.origin, shape.size, shape.arm]),
    coarsest: () => shapeMesh(plainest(shape), 'triangle'),
    mesh(level, kind = ownKind) {
      // Thirds of triangles come closer to parallelograms only if they are what is halved.
      if (shape.name === 'triangle' && kind === 'quad' && !moved) return refined(shapeMesh(shape, kind), level);
      return shapeMesh({ ...shape, cells: [shape.cells[0] * 2 ** level, shape.cells[1] * 2 ** level] }, kind);
    },
    count(level, kind = ownKind) {
      const squares = squareCount(shape) * 4 ** level;
      return kind === 'quad'
        ? { quad: squares * (shape.name === 'triangle' ? 6 : 1), triangle: 0 }
        : { quad: 0, triangle: 2 * squares };
    },
  };
}

function readShape(values: Values): Shape {
  const { document } = values;
  const data = document.value.mesh ?? {};
  const { shape: name = 'square' } = data;
  const shape: Shape = {
    name,
    origin: values.pair(['mesh', 'origin'], data.origin ?? 0),
    size: values.pair(['mesh', 'size'], data.size ?? 1, 'positive'),
    cells: values.pair(['mesh', 'cells'], data.cells ?? 8, 'count'),
    arm: data.arm === undefined ? undefined : values.positive(['mesh', 'arm'], data.arm),
    split: data.split,
    grading: values.number(['mesh', 'grading'], data.grading ?? 1),
    distortion: values.number(['mesh', 'distortion'], data.distortion ?? 0),
  };
  for (const key of ['size', 'cells'] as const) {
    if (name === 'rectangle' || shape[key][0] === shape[key][1]) continue;
    document.fail(['mesh', key], `a ${name} takes one number here; for two, use shape: rectangle.`);
  }
  if (name !== 'l-shape' && shape.arm) document.fail(['mesh', 'arm'], 'only an l-shape has an arm; remove it.');
  if (!(shape.grading >= 1 && shape.grading <= MAX_GRADING)) {
    document.fail(
      ['mesh', 'grading'],
      `is ${shape.grading}; give an exponent from 1, which is uniform, to ${MAX_GRADING}.`,
    );
  }
  if (!(shape.distortion >= 0 && shape.distortion < 1)) {
    document.fail(
      ['mesh', 'distortion'],
      `is ${shape.distortion}; give a share of a cell's height, from 0 to below 1.`,
    );
  }
  if (shape.size.some((size) => size < LIMITS.leastSize || size > LIMITS.mostSize)) {
    document.fail(
      ['mesh', 'size'],
      `powers of this size would overflow; use units in which it is from ${exponentText(LIMITS.leastSize)} to ${exponentText(LIMITS.mostSize)}.`,
    );
  }
  document.at(['mesh', shape.arm ? 'arm' : 'cells'], () => armCells(shape));
  return shape;
}
