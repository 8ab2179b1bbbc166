// Writes a solution as a VTK unstructured grid (.vtu), for ParaView. Such a viewer interpolates linearly, so each cell
// of the mesh is cut into straight sub-cells that resolve its shape functions and its curved sides. Each cell has
// points of its own, since the gradient jumps between cells.

import { sumOf } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { base64 } from '../../base/encoding.js';
import { cellCount } from '../../core/mesh/mesh.js';
import { compile } from '../../formula/compile.js';
import { subcellsOf } from '../../meshing/polygons/subcells.js';
import { samplingOf, SolutionValues, type LocalSolution, type Solution } from '../../solution/solution.js';
import type { Comparison } from '../../study/jobs/measure.js';

/** VTK's codes for VTK_TRIANGLE and VTK_QUAD. */
const VTK_CELL_TYPES = { triangle: 5, quad: 9 };
const TYPED_ARRAYS = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };
/** The most sub-cells along one side of a cell. */
const MAX_DIVISIONS = 12;
/** A mesh of at most this many cells is cut twice as finely as its degree needs, so that it looks smooth. */
const MAX_CELLS_TO_OVERSAMPLE = 20_000;

/** An array is encoded in chunks of this size. Base64 can be cut only after a multiple of three bytes. */
const CHUNK_BYTES = 3 * 2 ** 16;
/** The buffer holds a chunk, and the values of the cell that overflows it. */
const BUFFER_BYTES = CHUNK_BYTES + 2 ** 16;
/** The data of an array starts with its size in bytes, as a UInt64. */
const HEADER_BYTES = 8;

/** How the cells that share one finite element are cut, and the solution at the points of that cut. */
interface Subdivision {
  readonly vtkType: number;
  /** The corners of each sub-cell, as indices among the points of one cell. */
  readonly subcells: readonly (readonly number[])[];
  /** After `reinit(cell)`, its `points` hold x and y for each point, and its `values` hold u, ∂u/∂x and ∂u/∂y. */
  readonly sampler: SolutionValues;
  /** Samples u_h for the error. Where u is fixed only up to a constant, this is shifted to the exact mean. */
  readonly comparedSampler: SolutionValues;
  /** Room for the exact solution at the points of one cell. */
  readonly exactValues: Float64Array;
}

/** The cells with first ≤ cell < end, which are all cut alike. */
interface Block {
  readonly first: number;
  readonly end: number;
  readonly subdivision: Subdivision;
}

interface DataArray {
  readonly name: string;
  readonly type: keyof typeof TYPED_ARRAYS;
  /** The numbers in each tuple; by default one. */
  readonly components?: number;
  /** How many tuples one cell of the mesh adds. */
  tuplesPerCell(subdivision: Subdivision): number;
  /** Calls `put` with each number of one cell. It is called for the cells in their order. */
  writeCell(subdivision: Subdivision, cell: number, put: (value: number) => void): void;
}

const pointCountOf = ({ sampler }: Subdivision): number => sampler.count;
const subcellCountOf = ({ subcells }: Subdivision): number => subcells.length;

/**
 * The text of the file in chunks. It has the computed solution u_h and its gradient at each point. A `comparison`
 * brings the exact solution u, and adds the error u_h − u.
 */
export function* vtuChunks(solution: Solution, comparison?: Comparison): Iterable<string> {
  const subdivisionOf = memoize((element: LocalSolution) =>
    subdivide(element, solution, comparison?.solution ?? solution),
  );
  const blocks = solution.blocks.map(({ first, end, element }) => ({
    first,
    end,
    subdivision: subdivisionOf(element),
  }));
  const pointCount = sumOverCells(blocks, pointCountOf);
  const subcellCount = sumOverCells(blocks, subcellCountOf);

  yield '<?xml version="1.0"?>\n';
  yield '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n';
  yield `<UnstructuredGrid>\n<Piece NumberOfPoints="${pointCount}" NumberOfCells="${subcellCount}">\n<Points>\n`;
  yield* encodeArray(blocks, POINTS);
  yield '</Points>\n<Cells>\n';
  yield* encodeArray(blocks, connectivityArray());
  yield* encodeArray(blocks, offsetArray());
  yield* encodeArray(blocks, CELL_TYPES);
  yield '</Cells>\n<PointData Scalars="u" Vectors="gradient">\n';
  yield* encodeArray(blocks, VALUES);
  yield* encodeArray(blocks, GRADIENTS);
  if (comparison) yield* encodeArray(blocks, errorArray(comparison));
  yield '</PointData>\n<CellData>\n';
  yield* encodeArray(blocks, PARENT_CELLS);
  yield '</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n';
}

/** `element` is the part of `solution` on the cells that share one finite element. `compared` has the same blocks. */
function subdivide(element: LocalSolution, solution: Solution, compared: Solution): Subdivision {
  const { mesh } = solution;
  // An element may be polynomial only on pieces of its cell. With a multiple of the pieces along a side, the usual
  // kinks fall on the borders of sub-cells.
  const sampling = samplingOf(element);
  const piecesPerSide = Math.round(Math.sqrt(sampling.pieces.length));
  const degree = Math.max(sampling.degree * piecesPerSide, mesh.curves?.order ?? 1);
  const isOversampled = degree > 1 && cellCount(mesh) <= MAX_CELLS_TO_OVERSAMPLE;
  const divisions = Math.min(MAX_DIVISIONS, isOversampled ? 2 * degree : degree);
  const { points, cells: subcells } = subcellsOf(element.cell, divisions);

  const blockIndex = solution.blocks.findIndex((block) => block.element === element);
  const sampler = new SolutionValues(mesh, element, points);
  return {
    vtkType: VTK_CELL_TYPES[element.cell],
    subcells,
    sampler,
    comparedSampler: new SolutionValues(mesh, compared.blocks[blockIndex].element, points),
    exactValues: new Float64Array(sampler.count),
  };
}

function sumOverCells(blocks: readonly Block[], perCell: (subdivision: Subdivision) => number): number {
  return sumOf(blocks, ({ first, end, subdivision }) => (end - first) * perCell(subdivision));
}

/** One DataArray element in base64. The numbers pass through a small buffer, so the whole array is never in memory. */
function* encodeArray(blocks: readonly Block[], array: DataArray): Iterable<string> {
  const { name, type, components = 1, tuplesPerCell, writeCell } = array;
  const componentsAttribute = components > 1 ? ` NumberOfComponents="${components}"` : '';
  yield `<DataArray type="${type}" Name="${name}"${componentsAttribute} format="binary">`;

  const bytes = new Uint8Array(BUFFER_BYTES);
  const numbers = new TYPED_ARRAYS[type](bytes.buffer);
  const bytesPerNumber = numbers.BYTES_PER_ELEMENT;
  const totalBytes = sumOverCells(blocks, tuplesPerCell) * components * bytesPerNumber;
  const isLittleEndian = true;
  new DataView(bytes.buffer).setBigUint64(0, BigInt(totalBytes), isLittleEndian);

  const numbersPerChunk = CHUNK_BYTES / bytesPerNumber;
  // `filled` counts the places of `numbers` that are taken, at first by the header.
  let filled = HEADER_BYTES / bytesPerNumber;
  const put = (value: number): void => {
    numbers[filled++] = value;
  };
  for (const { first, end, subdivision } of blocks) {
    for (let cell = first; cell < end; cell++) {
      writeCell(subdivision, cell, put);
      if (filled < numbersPerChunk) continue;
      yield base64(bytes.subarray(0, CHUNK_BYTES));
      numbers.copyWithin(0, numbersPerChunk, filled);
      filled -= numbersPerChunk;
    }
  }
  yield `${base64(bytes.subarray(0, filled * bytesPerNumber))}</DataArray>\n`;
}

/** VTK's points and vectors have three components, so z is 0. */
const POINTS: DataArray = {
  name: 'Points',
  type: 'Float64',
  components: 3,
  tuplesPerCell: pointCountOf,
  writeCell({ sampler }, cell, put) {
    sampler.reinit(cell);
    for (let q = 0; q < sampler.count; q++) {
      put(sampler.points[2 * q]);
      put(sampler.points[2 * q + 1]);
      put(0);
    }
  },
};

const VALUES: DataArray = {
  name: 'u',
  type: 'Float64',
  tuplesPerCell: pointCountOf,
  writeCell({ sampler }, cell, put) {
    sampler.reinit(cell);
    for (let q = 0; q < sampler.count; q++) put(sampler.values[3 * q]);
  },
};

const GRADIENTS: DataArray = {
  name: 'gradient',
  type: 'Float64',
  components: 3,
  tuplesPerCell: pointCountOf,
  writeCell({ sampler }, cell, put) {
    sampler.reinit(cell);
    for (let q = 0; q < sampler.count; q++) {
      put(sampler.values[3 * q + 1]);
      put(sampler.values[3 * q + 2]);
      put(0);
    }
  },
};

function errorArray({ exact }: Comparison): DataArray {
  const evaluateExact = compile([exact]);
  return {
    name: 'error',
    type: 'Float64',
    tuplesPerCell: pointCountOf,
    writeCell({ comparedSampler, exactValues }, cell, put) {
      comparedSampler.reinit(cell);
      evaluateExact(comparedSampler.points, exactValues);
      for (let q = 0; q < comparedSampler.count; q++) put(comparedSampler.values[3 * q] - exactValues[q]);
    },
  };
}

/** The corners of all sub-cells in turn, as indices among all the points of the file. */
function connectivityArray(): DataArray {
  let firstPoint = 0;
  return {
    name: 'connectivity',
    type: 'Int32',
    tuplesPerCell: ({ subcells }) => sumOf(subcells, (corners) => corners.length),
    writeCell({ subcells, sampler }, _, put) {
      for (const corners of subcells) {
        for (const corner of corners) put(firstPoint + corner);
      }
      firstPoint += sampler.count;
    },
  };
}

/** Where the corners of each sub-cell end in the connectivity. */
function offsetArray(): DataArray {
  let end = 0;
  return {
    name: 'offsets',
    type: 'Int32',
    tuplesPerCell: subcellCountOf,
    writeCell({ subcells }, _, put) {
      for (const corners of subcells) {
        end += corners.length;
        put(end);
      }
    },
  };
}

const CELL_TYPES: DataArray = {
  name: 'types',
  type: 'UInt8',
  tuplesPerCell: subcellCountOf,
  writeCell({ subcells, vtkType }, _, put) {
    subcells.forEach(() => put(vtkType));
  },
};

/** The cell of the mesh that each sub-cell was cut from. */
const PARENT_CELLS: DataArray = {
  name: 'cell',
  type: 'Int32',
  tuplesPerCell: subcellCountOf,
  writeCell({ subcells }, cell, put) {
    subcells.forEach(() => put(cell));
  },
};
