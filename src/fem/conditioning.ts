import type { Warn } from '../base/errors.js';
import { brief } from '../base/text.js';
import { layoutOf } from '../basis/layout.js';
import { packedIndex } from '../linalg/packed.js';
import { kindOf } from '../mesh/mesh.js';
import type { CellSystem } from './cell-system.js';

/** Past this ratio round-off can reach the sixth digit. */
const TROUBLE = 1e10;

/** Warns of a system so ill-conditioned that the solver can converge and still be wrong. */
export function warnOfRoundOff(
  { space, matrices: { store, offsetOf }, anchored }: CellSystem,
  isFloating: boolean,
  place: string,
  warn: Warn,
): void {
  let [least, most] = [Infinity, 0];
  let [diagonals, entries] = [0, 0];
  const isLoose = space.free === space.shared && !isFloating;
  for (let cell = 0; cell < offsetOf.length; cell++) {
    if (store[offsetOf[cell]] < least) least = store[offsetOf[cell]];
    if (store[offsetOf[cell]] > most) most = store[offsetOf[cell]];
    if (!anchored[cell]) continue;
    const rim = layoutOf(space.element(kindOf(space.mesh, cell))).rim.length;
    for (let i = 0; i < rim; i++) {
      const diagonal = store[offsetOf[cell] + packedIndex(i, i)];
      if (diagonal > most) most = diagonal;
      diagonals += diagonal;
      for (let j = 0; j < rim && isLoose; j++) entries += store[offsetOf[cell] + packedIndex(i, j)];
    }
  }
  if (most > TROUBLE * least) {
    warn(
      `${place}: some cells are ${brief(most / least, 1)} times as stiff as others, so round-off may spoil the fluxes, ` +
        'and u in a stiff part that no side holds. Use a milder contrast, or dirichlet in place of a huge alpha.',
    );
  }
  // The entries add up to a(1, 1), which is all that fixes the level of u.
  if (isLoose && !(diagonals < TROUBLE * entries)) {
    warn(
      `${place}: only a very weak reaction or robin term fixes the level of u, so round-off may spoil it. Hold a side, or make the term 0.`,
    );
  }
}
