import { sumOf } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { base64 } from '../../base/encoding.js';
import { cellCount } from '../../core/mesh/mesh.js';
import { compile } from '../../formula/compile.js';
import { subcellsOf } from '../../meshing/polygons/subcells.js';
import { SolutionValues, type LocalSolution, type Solution } from '../../solution/solution.js';
import type { Comparison } from '../../study/jobs/job.js';

const VTK_TYPE = { triangle: 5, quad: 9 };
const ARRAYS = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };
const MAX_DIVISIONS = 12;
const FEW_CELLS = 20_000;

/**
 * The solution for ParaView, in pieces of text. Each cell is cut into straight pieces that resolve its functions, and
 * has points of its own, since the gradient jumps between cells.
 */
export function* vtuChunks(solution: Solution, comparison?: Comparison): Iterable<string> {
  const { mesh } = solution;
  const cells = cellCount(mesh);
  const cutOf = cached((element: LocalSolution) => {
    const kind = element.cell;
    // A multiple of the pieces along a side puts the usual kinks on the borders of the sub-cells.
    const degree = Math.max(element.degree * Math.round(Math.sqrt(element.pieces.length)), mesh.curves?.order ?? 1);
    const { points, cells: pieces } = subcellsOf(
      kind,
      Math.min(MAX_DIVISIONS, degree > 1 && cells <= FEW_CELLS ? 2 * degree : degree),
    );
    const index = solution.blocks.findIndex((block) => block.element === element);
    const [sampler, compared] = [solution, comparison?.solution ?? solution].map(
      ({ blocks }) => new SolutionValues(mesh, blocks[index].element, points),
    );
    return { kind, sampler, compared, pieces, wanted: new Float64Array(sampler.count) };
  });
  type Cut = ReturnType<typeof cutOf>;
  const total = (each: (cut: Cut) => number): number =>
    sumOf(solution.blocks, ({ first, end, element }) => (end - first) * each(cutOf(element)));
  const points = total(({ sampler }) => sampler.count);
  const pieces = total((cut) => cut.pieces.length);

  function* array(
    name: string,
    type: keyof typeof ARRAYS,
    components: number,
    count: number,
    ofCell: (cut: Cut, cell: number, put: (value: number) => void) => void,
  ): Iterable<string> {
    yield `<DataArray type="${type}" Name="${name}"${components > 1 ? ` NumberOfComponents="${components}"` : ''} format="binary">`;
    const bytes = new Uint8Array(1 << 18);
    const numbers = new ARRAYS[type](bytes.buffer);
    new DataView(bytes.buffer).setBigUint64(0, BigInt(count * components * numbers.BYTES_PER_ELEMENT), true);
    // Base64 can be cut only after a multiple of three bytes.
    const chunk = (3 << 16) / numbers.BYTES_PER_ELEMENT;
    let filled = 8 / numbers.BYTES_PER_ELEMENT;
    const put = (value: number): void => void (numbers[filled++] = value);
    for (const { first, end, element } of solution.blocks) {
      for (let cell = first; cell < end; cell++) {
        ofCell(cutOf(element), cell, put);
        if (filled < chunk) continue;
        yield base64(bytes.subarray(0, 3 << 16));
        numbers.copyWithin(0, chunk, filled);
        filled -= chunk;
      }
    }
    yield `${base64(bytes.subarray(0, filled * numbers.BYTES_PER_ELEMENT))}</DataArray>\n`;
  }
  const atPoints = (
    name: string,
    components: number,
    value: (cut: Cut, q: number, component: number) => number,
    prepare = (cut: Cut, cell: number) => cut.sampler.reinit(cell),
  ): Iterable<string> =>
    array(name, 'Float64', components, points, (cut, cell, put) => {
      prepare(cut, cell);
      for (let q = 0; q < cut.sampler.count; q++) {
        for (let k = 0; k < components; k++) put(k === 2 ? 0 : value(cut, q, k));
      }
    });

  yield '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n';
  yield `<UnstructuredGrid>\n<Piece NumberOfPoints="${points}" NumberOfCells="${pieces}">\n<Points>\n`;
  yield* atPoints('Points', 3, ({ sampler }, q, axis) => sampler.points[2 * q + axis]);
  yield '</Points>\n<Cells>\n';
  let first = 0;
  let end = 0;
  yield* array(
    'connectivity',
    'Int32',
    1,
    total((cut) => cut.pieces.flat().length),
    (cut, _, put) => {
      for (const piece of cut.pieces) for (const corner of piece) put(first + corner);
      first += cut.sampler.count;
    },
  );
  yield* array('offsets', 'Int32', 1, pieces, (cut, _, put) =>
    cut.pieces.forEach(({ length }) => put((end += length))),
  );
  yield* array('types', 'UInt8', 1, pieces, (cut, _, put) => cut.pieces.forEach(() => put(VTK_TYPE[cut.kind])));
  yield '</Cells>\n<PointData Scalars="u" Vectors="gradient">\n';
  yield* atPoints('u', 1, ({ sampler }, q) => sampler.values[3 * q]);
  yield* atPoints('gradient', 3, ({ sampler }, q, axis) => sampler.values[3 * q + 1 + axis]);
  if (comparison) {
    const evaluate = compile([comparison.exact]);
    const compare = ({ compared, wanted }: Cut, cell: number): void => {
      compared.reinit(cell);
      evaluate(compared.points, wanted);
    };
    yield* atPoints('error', 1, ({ compared, wanted }, q) => compared.values[3 * q] - wanted[q], compare);
  }
  yield '</PointData>\n<CellData>\n';
  yield* array('cell', 'Int32', 1, pieces, (cut, cell, put) => cut.pieces.forEach(() => put(cell)));
  yield '</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n';
}
