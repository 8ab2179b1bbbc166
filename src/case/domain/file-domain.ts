import type { Threads } from '../../backends/kernels/team.js';
import { atPlace } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { timePhase } from '../../base/phases.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { readGmsh, type MeshFile } from '../../meshing/gmsh/read.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import { refineUniformly, withCellKind } from '../../meshing/refinement/refine.js';
import type { Files } from '../files/files.js';
import type { Domain } from './mesh-sequence.js';

type CellCounts = Record<CellKind, number>;

/**
 * The domain of a Gmsh file. Refinement level 0 is the file's mesh, and each further level cuts every cell into four.
 * The cells are first converted to the kind that the basis needs, or else to `defaultKind` if that is set.
 */
export function fileDomain(files: Files, path: string, defaultKind?: CellKind, threads?: Threads): Domain {
  const file = readMeshFile(files, path, threads);
  const countsInFile = countByKind(file.mesh);
  return {
    path,
    file,
    warnings: file.warnings.map((warning) => `${path}: ${warning}`),
    // Plain halving has no grading or lasting distortion that would bear on the order of convergence.
    refinement: {},
    key: path,
    coarsest: () => file.mesh,
    mesh: (level, kind = defaultKind) => refineUniformly(kind ? withCellKind(file.mesh, kind) : file.mesh, level),
    count(level, kind = defaultKind) {
      const { triangle, quad } = kind ? countsAfterConversion(countsInFile, kind) : countsInFile;
      // At an absurd level the factor overflows. Then 0·∞ would put NaN into the message that refuses the size.
      const countAtLevel = (count: number): number => (count === 0 ? 0 : count * 4 ** level);
      return { triangle: countAtLevel(triangle), quad: countAtLevel(quad) };
    },
  };
}

/** This is a function of its own so that the closures of the domain do not keep the file's bytes alive. */
function readMeshFile(files: Files, path: string, threads?: Threads): MeshFile {
  const bytes = files.read(path, LIMITS.meshBytes);
  return timePhase('mesh', () => atPlace(path, () => readGmsh(bytes, { threads })));
}

/** The cells that `withCellKind` makes of a mesh with these counts. */
function countsAfterConversion({ triangle, quad }: CellCounts, kind: CellKind): CellCounts {
  if (kind === 'triangle') return { triangle: triangle + 2 * quad, quad: 0 };
  if (triangle === 0) return { triangle: 0, quad };
  // A triangle is cut into three quadrilaterals. That halves its edges, so the quadrilaterals must be quartered too.
  return { triangle: 0, quad: 3 * triangle + 4 * quad };
}
