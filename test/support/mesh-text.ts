import { times } from '../../src/base/arrays.js';

/** The unit square in 2n² triangles, half of them clockwise, in Gmsh's format 2.2. Node (i, j) has the tag 7·(i + (n + 1)·j) + 3. */
export function gmshTextOf(n, write = String) {
  const tag = (i, j) => 7 * (i + (n + 1) * j) + 3;
  const lattice = (count, make) => times(count ** 2, (k) => make(k % count, Math.floor(k / count))).flat();
  const nodes = lattice(n + 1, (i, j) => `${tag(i, j)} ${write(i / n)} ${write(j / n)} 0`).reverse();
  const cells = lattice(n, (i, j) =>
    [tag(i + 1, j), tag(i, j + 1)].map((middle) => `2 2 1 1 ${tag(i, j)} ${middle} ${tag(i + 1, j + 1)}`),
  ).map((line, k) => `${k + 1} ${line}`);
  const section = (name, lines) => `$${name}\n${lines.length}\n${lines.join('\n')}\n$End${name}\n`;
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${section('Nodes', nodes)}${section('Elements', cells)}`;
}
