// Moves the functions of a scalar space to a refined or coarsened mesh. A space whose cells share dofs interpolates, and
// takes the mean where the cells disagree. A discontinuous one takes the L2 projection, which keeps the integral over
// every new cell. Where a new cell reaches out of the old mesh, as on an arc, the polynomial next to it is continued.
import { determinantOf, solveDense, timesTransposed, transposed } from '../algebra/dense.js';
import { cached } from '../cache.js';
import type { Refinement } from '../contracts/mesh.js';
import { barycentric, type Overlap, overlapFinder, pointIn } from '../mesh/overlaps.js';
import type { Point } from '../reference/cell.js';
import { gaussRule } from '../reference/gauss.js';
import { type Element, latticeElement, tabulate } from './element.js';
import { createSpace, type Space } from './space.js';

/** What an old cell gives to a new one: a matrix with a row for each new local dof, and a column for each old one. */
interface Contribution {
  readonly cell: number;
  readonly block: Float64Array;
}

export interface Transfer {
  /** The same element on the new mesh. */
  readonly space: Space;
  /** The new values of a function of the old space. It is linear, and exact for polynomials of the element's degree. */
  move(values: Float64Array): Float64Array;
}

/** Functionals on the new cell: for each dof, a weight at each point. */
interface Functionals {
  readonly points: readonly Point[];
  readonly weights: Float64Array;
}

function interpolation({ dofs }: Element): Functionals {
  const weights = dofs.flatMap((own) => dofs.flatMap((dof) => dof.weights.map(([w]) => (dof === own ? w : 0))));
  return { points: dofs.flatMap(({ points }) => points), weights: Float64Array.from(weights) };
}

/** Gives the dofs of the L2 projection of a function that is zero outside some simplices. */
function projector(element: Element): (pieces: Overlap['pieces']) => Functionals {
  const rule = gaussRule(element.cell, 2 * element.degree);
  const [size, count] = [element.dofs.length, rule.points.length];
  const table = tabulate(element, rule.points);
  const weighted = table.map((value, k) => value * rule.weights[k % count]);
  const mass = timesTransposed(weighted, table, count);
  return (pieces) => {
    const points = pieces.flatMap((piece) => rule.points.map((point) => pointIn(piece, point)));
    const scales = pieces.flatMap(([origin, ...ends]) => {
      const scale = Math.abs(determinantOf(ends.map((end) => end.map((x, axis) => x - origin[axis]))));
      return rule.weights.map((weight) => weight * scale);
    });
    const weights = tabulate(element, points).map((value, k) => value * scales[k % points.length]);
    solveDense(mass.slice(), weights, size, points.length);
    return { points, weights };
  };
}

/** Points of the new cell, in the reference coordinates of an old one. */
export function placed({ cell }: Element, points: readonly Point[], { corners }: Overlap): Point[] {
  if (cell.simplex) return points.map((point) => pointIn(corners, point));
  const shares = transposed(tabulate(latticeElement(cell, 1), points), points.length);
  return points.map((point, q) =>
    point.map((_, axis) => corners.reduce((x, corner, k) => x + shares[q * corners.length + k] * corner[axis], 0)),
  );
}

const applied = (element: Element, { points, weights }: Functionals, overlap: Overlap): Float64Array =>
  timesTransposed(weights, tabulate(element, placed(element, points, overlap)), points.length);

/** Each point takes its value from the old cell that it lies deepest in. */
function interpolated(element: Element, { points, weights }: Functionals, overlaps: Overlap[]): Contribution[] {
  const owners = points.map((point) => {
    const depths = overlaps.map(({ corners }) => Math.min(...barycentric(pointIn(corners, point))));
    return depths.indexOf(Math.max(...depths));
  });
  return [...new Set(owners)].map((owner) => {
    const own = weights.map((weight, k) => (owners[k % points.length] === owner ? weight : 0));
    return { cell: overlaps[owner].cell, block: applied(element, { points, weights: own }, overlaps[owner]) };
  });
}

function contributor(element: Element): (overlaps: Overlap[]) => Contribution[] {
  const dofs = interpolation(element);
  const discontinuous = element.dofs.every(({ entity }) => entity.dimension === element.cell.dimension);
  const project = projector(element);
  const blocks = new Map<string, Float64Array>();
  return (overlaps) => {
    const [parent, ...others] = overlaps;
    if (others.length === 0)
      return [
        { cell: parent.cell, block: cached(blocks, parent.corners.join(), () => applied(element, dofs, parent)) },
      ];
    if (!discontinuous) return interpolated(element, dofs, overlaps);
    // The parent's polynomial on the whole cell, exchanged for that of each other cell where the two overlap.
    const block = applied(element, dofs, parent);
    const exchanged = others.map((other) => {
      const projection = project(other.pieces);
      applied(element, projection, parent).forEach((entry, k) => (block[k] -= entry));
      return { cell: other.cell, block: applied(element, projection, other) };
    });
    return [{ cell: parent.cell, block }, ...exchanged];
  };
}

/** Does the geometry once, in time linear in the mesh, for any number of functions of the space. */
export function createTransfer(old: Space, refinement: Refinement): Transfer {
  const { element, perCell } = old;
  if (element.vector) throw new TypeError('only scalar fields can be moved to another mesh');
  const space = createSpace(refinement.mesh, element);
  const [overlapsOf, contribute] = [overlapFinder(old.mesh, refinement), contributor(element)];
  const contributions = Array.from(refinement.parents, (_, cell) => contribute(overlapsOf(cell)));
  const sharers = new Int32Array(space.size);
  for (const dof of space.ofCell) sharers[dof]++;

  function move(values: Float64Array): Float64Array {
    const moved = new Float64Array(space.size);
    contributions.forEach((list, target) => {
      for (const { cell, block } of list)
        for (let i = 0, to = target * perCell; i < perCell; i++, to++) {
          let sum = 0;
          for (let j = 0, from = cell * perCell; j < perCell; j++, from++)
            sum += block[i * perCell + j] * (old.signs?.[from] ?? 1) * values[old.ofCell[from]];
          moved[space.ofCell[to]] += ((space.signs?.[to] ?? 1) * sum) / sharers[space.ofCell[to]];
        }
    });
    return moved;
  }
  return { space, move };
}
