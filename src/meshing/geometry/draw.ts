import { groupBy, sumOf } from '../../base/arrays.js';
import { cached, perObject } from '../../base/cache.js';
import { pointText } from '../../base/text.js';
import { boundsOf } from '../queries/bounds.js';
import { arrange, type Owner, type Strand } from './arrangement.js';
import { boxFinder } from './boxes.js';
import { areaFrom, isInside, pointAt } from './curve.js';
import { isOuter, VOID, type Border, type Drawing } from './drawing.js';
import { boxOfShape, curvesIn, isArea, refuse, type DrawnShape } from './drawn-shape.js';
import { checkGaps } from './gaps.js';
import { cutSideWarnings, holeWallWarnings } from './hole-walls.js';
import { crackWarnings, lostNameWarnings, shortSlitWarnings } from './joint-warnings.js';
import { findMisfits } from './misfits.js';

/** Each shape lies over the earlier ones. A default side name ends where its rectangle is cut away, unless it is in `keptNames`. */
export function draw(shapes: readonly DrawnShape[], keptNames: readonly string[] = []): Drawing {
  const firstArea = shapes.find(isArea);
  if (!firstArea) refuse(shapes[0], 'has no area to lie in; put a rectangle, polygon, circle or ellipse before it.');
  if (firstArea.role === 'hole') {
    refuse(
      firstArea,
      'is a hole in nothing, since each shape lies over the earlier ones; put it after the shape that it cuts.',
    );
  }
  const { points, strands, near } = arrange(shapes);
  const coversOf = coverFinder(shapes);
  const laid = strands.map((strand) => {
    const covers = coversOf(strand, isArea);
    const [left, right] = covers.map((cover) => (shapes[cover]?.role === 'solid' ? cover : VOID));
    const lines = strand.owners.filter(({ shape }) => !isArea(shapes[shape]) && shape > Math.min(...covers));
    return { ...strand, covers, faces: [left, right] as const, lines };
  });
  const inDomain = laid.filter(({ faces }) => Math.max(...faces) > VOID);
  if (inDomain.length === 0) {
    refuse(
      shapes.findLast(({ role }) => role === 'hole') ?? firstArea,
      'leaves nothing of the domain; check its place and size.',
    );
  }

  type Laid = (typeof laid)[number];
  const divides = ({ faces }: Laid, key: 'name' | 'size'): boolean =>
    faces.includes(VOID) || shapes[faces[0]][key] !== shapes[faces[1]][key];
  const isMeant = (strand: Laid): boolean =>
    divides(strand, 'name') || divides(strand, 'size') || strand.lines.length > 0;
  // A shape that would leave no trace among its like can only have been drawn for the mesh to follow it.
  const traced = new Set(inDomain.filter(isMeant).flatMap(({ faces }) => faces));
  const borderOf = (strand: Laid): Border => {
    const { curve, ends, faces, lines } = strand;
    const owners = strand.owners.filter((owner) =>
      isArea(shapes[owner.shape]) ? faces[0] !== faces[1] : lines.includes(owner),
    );
    const namers = owners.filter((owner) => divides(strand, 'name') || lines.includes(owner));
    const namesWith = (takesDefault: (owner: Owner) => boolean): string[] => {
      const names = namers.flatMap((owner) => [
        shapes[owner.shape].name,
        !owner.side.isDefault || (isOuter(strand) && takesDefault(owner)) ? owner.side.name : undefined,
      ]);
      return [...new Set(names.filter((name) => name !== undefined))];
    };
    const outwardNames = namesWith((owner) => faces[innerSideOf(shapes, owner)] !== VOID);
    const possibleNames = namesWith(() => true);
    const cutNames = possibleNames.filter((name) => !outwardNames.includes(name));
    const names = possibleNames.filter((name) => outwardNames.includes(name) || keptNames.includes(name));
    const isSlit = !isOuter(strand) && lines.some(({ shape }) => shapes[shape].role === 'slit');
    return { curve, ends, owners, faces, isSlit, names, cutNames };
  };
  const isFollowed = (strand: Laid): boolean =>
    isMeant(strand) || (strand.faces[0] !== strand.faces[1] && !traced.has(Math.max(...strand.faces)));
  const bordersByStrand = new Map(inDomain.filter(isFollowed).map((strand) => [strand, borderOf(strand)]));
  const borders = [...bordersByStrand.values()];

  const areas = shapes.map(() => 0);
  for (const { curve, faces } of inDomain) {
    faces.forEach(
      (face, side) =>
        face > VOID && (areas[face] += (1 - 2 * side) * areaFrom(shapes[face].sides[0].curve.from, curve)),
    );
  }
  const seen = new Set(inDomain.flatMap(({ covers, lines }) => [...covers, ...lines.map(({ shape }) => shape)]));
  const drawing = { shapes, points, borders, areas, near };
  const unseen = shapes.flatMap((shape, k) =>
    seen.has(k) ? [] : `${shape.place}: ${shape.label} ${WHY_UNSEEN[shape.role]}`,
  );
  const gaps = checkGaps(drawing);
  const misfits = findMisfits(
    shapes,
    laid.map((strand) => ({ ...strand, border: bordersByStrand.get(strand) })),
    near,
  );
  const cracks = new Map([...crackWarnings(shapes, borders, misfits), ...gaps]);
  const holeAt = (border: Border): number | undefined => {
    const voidSide = border.faces.indexOf(VOID);
    const solid = coversOf(border, ({ role }) => role === 'solid')[voidSide];
    return solid === VOID ? undefined : coversOf(border, isArea)[voidSide];
  };
  return {
    ...drawing,
    warnings: [...unseen, ...cracks.values(), ...shortSlitWarnings(drawing), ...pinchWarnings(drawing)],
    nameWarnings: [
      ...lostNameWarnings(shapes, misfits),
      ...holeWallWarnings(shapes, borders, holeAt),
      ...cutSideWarnings(shapes, borders),
    ],
  };
}

/** Solids that meet at a point only. Those on either side of a hole that touches an outline are the same case. */
function pinchWarnings({ shapes, points, borders }: Pick<Drawing, 'shapes' | 'points' | 'borders'>): string[] {
  const ends = borders.filter(isOuter).flatMap((border) => border.ends.map((end) => ({ end, border })));
  const [end, meeting] = [...groupBy(ends, (each) => each.end)].find(([, own]) => own.length > 2) ?? [];
  if (end === undefined || !meeting) return [];
  const { place, label } =
    shapes[Math.max(...meeting.flatMap(({ border }) => border.owners.map(({ shape }) => shape)))];
  return [
    `${place}: ${label} leaves the domain only a point wide at ${pointText(...points[end])}, and nothing flows through a point; if something should, give the contact a width.`,
  ];
}

const HIDDEN_LINE =
  'is outside the domain or under a later shape, so it does nothing; check its place, or list it later.';
const WHY_UNSEEN: Record<DrawnShape['role'], string> = {
  solid: 'is wholly covered by later shapes; list it after them.',
  hole: 'cuts nothing, being outside the domain or under a later shape; check its place, or list it later.',
  line: HIDDEN_LINE,
  slit: HIDDEN_LINE,
};

const isAnticlockwise = perObject((shape: DrawnShape): boolean => {
  const curves = curvesIn(shape);
  return sumOf(curves, (curve) => areaFrom(curves[0].from, curve)) > 0;
});

/** Whether the inside of a shape is on the left (0) or on the right (1) of a strand of its outline. */
function innerSideOf(shapes: readonly DrawnShape[], { shape, isForward }: Owner): number {
  return Number(isForward !== isAnticlockwise(shapes[shape]));
}

/** Gives the topmost shape on the left and on the right of a strand, among those that `counts` admits. */
function coverFinder(
  shapes: readonly DrawnShape[],
): (strand: Strand, counts: (shape: DrawnShape) => boolean) => number[] {
  const outlines = shapes.map(curvesIn);
  const shapesNear = boxFinder(shapes.map(boxOfShape));
  return ({ curve, owners }, counts) => {
    const middle = pointAt(curve, 1 / 2);
    const candidates = [...new Set([...shapesNear(boundsOf(middle), 0), ...owners.map(({ shape }) => shape)])]
      .filter((shape) => counts(shapes[shape]))
      .sort((a, b) => b - a);
    const holdsMiddle = cached((shape: number) => isInside(outlines[shape], middle));
    return [0, 1].map(
      (side) =>
        candidates.find((shape) => {
          const owner = owners.find((candidate) => candidate.shape === shape);
          return owner ? innerSideOf(shapes, owner) === side : holdsMiddle(shape);
        }) ?? VOID,
    );
  };
}
