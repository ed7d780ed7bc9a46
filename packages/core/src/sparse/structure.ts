// What can be read off an assembled matrix, whose pattern is symmetric and holds the diagonal.
import { withTemporaries } from '../temporaries.js';
import { entryOf } from './entries.js';
import type { SparseMatrix } from './matrix.js';

const roundOff = 1e-12;

export function diagonalSlot({ rowStart, columns }: SparseMatrix, row: number): number {
  let slot = rowStart[row];
  while (columns[slot] < row) slot++;
  return slot;
}

/** Whether the values are symmetric up to round-off. */
export const isSymmetric = (matrix: SparseMatrix): boolean =>
  withTemporaries((take) => matchesMirror(matrix, take.integers(matrix.size), take.numbers(matrix.size)));

/** `unmatched` is room for each row's next entry right of the diagonal, and `scale` for the root of its diagonal. */
function matchesMirror(matrix: SparseMatrix, unmatched: Int32Array, scale: Float64Array): boolean {
  const { size, rowStart, columns, values } = matrix;
  for (let row = 0; row < size; row++) {
    const diagonal = diagonalSlot(matrix, row);
    unmatched[row] = diagonal + 1;
    scale[row] = Math.sqrt(Math.abs(values[diagonal]));
    for (let k = rowStart[row]; k < diagonal; k++) {
      const difference = Math.abs(values[k] - values[unmatched[columns[k]]++]);
      if (!(difference <= roundOff * (scale[row] * scale[columns[k]] + Math.abs(values[k])))) return false;
    }
  }
  return true;
}

/** 1 if the matrix does not annihilate a vector in a row, and 2 more if not in that column. The vector defaults to 1. */
export function activeLines(matrix: SparseMatrix, row: number, vector?: Float64Array, symmetric?: boolean): number {
  const { rowStart, columns, values } = matrix;
  let active = 0;
  for (let line = 1; line <= 2; line++) {
    let sum = 0;
    let scale = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const value = line === 1 || symmetric ? values[k] : entryOf(matrix, columns[k], row);
      sum += vector ? value * vector[columns[k]] : value;
      scale += Math.abs(value);
    }
    if (!(Math.abs(sum) <= roundOff * scale)) active |= line;
  }
  return active;
}

/**
 * A connected set of unknowns on which the matrix is singular because it, or its transpose, annihilates the constants;
 * if there is one. `unity` holds the unknowns of the function 1, unless all are 1. A search from an unknown stops at the
 * first sign that it is held, which is usually its first neighbour.
 */
export function floatingPart(matrix: SparseMatrix, unity?: Float64Array, symmetric?: boolean): Int32Array | undefined {
  const { size, rowStart, columns } = matrix;
  const [queued, anchored] = [1, 2];
  const state = new Uint8Array(size);
  const queue = new Int32Array(size);
  for (let seed = 0; seed < size; seed++) {
    if (state[seed] === anchored) continue;
    let end = 0;
    let held = 0;
    state[(queue[end++] = seed)] = queued;
    for (let next = 0; next < end && held !== 3; next++) {
      const row = queue[next];
      for (let k = rowStart[row]; k < rowStart[row + 1] && held !== 3; k++)
        if (state[columns[k]] === anchored) held = 3;
        else if (state[columns[k]] !== queued) state[(queue[end++] = columns[k])] = queued;
      if (held !== 3) held |= activeLines(matrix, row, unity, symmetric);
    }
    if (held !== 3) return queue.subarray(0, end);
    for (let k = 0; k < end; k++) state[queue[k]] = anchored;
  }
  return undefined;
}

/** How many pairs of unknowns are coupled with the sign that an M-matrix does not allow. */
export function positiveCouplings(matrix: SparseMatrix): number {
  const { size, rowStart, columns, values } = matrix;
  const pairs = new Set<number>();
  for (let row = 0; row < size && pairs.size < 1e6; row++) {
    const noise = 1e-9 * Math.abs(values[diagonalSlot(matrix, row)]);
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      if (values[k] > noise && columns[k] !== row)
        pairs.add(Math.min(row, columns[k]) * size + Math.max(row, columns[k]));
  }
  return pairs.size;
}
