import type { Temporaries } from '../temporaries.js';

export interface Buckets {
  /** The items of bucket `b` are those from `start[b]` up to `start[b + 1]`, ascending. */
  readonly start: Int32Array;
  readonly items: Int32Array;
}

/** A counting sort of the places in `keys`, whose values lie below `count`. */
export function bucketed(keys: Int32Array, count: number, take?: Temporaries): Buckets {
  const start = (take?.integers(count + 2) ?? new Int32Array(count + 2)).fill(0);
  for (let k = 0; k < keys.length; k++) start[keys[k] + 2]++;
  for (let bucket = 2; bucket < start.length; bucket++) start[bucket] += start[bucket - 1];
  const items = take?.integers(keys.length) ?? new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) items[start[keys[k] + 1]++] = k;
  return { start: start.subarray(0, count + 1), items };
}

/** The least and greatest of each coordinate, over some of the points or all of them. */
export function bounds(
  coordinates: Float64Array,
  dimension: number,
  points?: Int32Array,
): { min: number[]; max: number[] } {
  const [min, max] = [Infinity, -Infinity].map((bound) => new Array<number>(dimension).fill(bound));
  const count = points ? points.length : coordinates.length / dimension;
  for (let k = 0; k < count; k++)
    for (let axis = 0; axis < dimension; axis++) {
      const x = coordinates[(points ? points[k] : k) * dimension + axis];
      if (x < min[axis]) min[axis] = x;
      if (x > max[axis]) max[axis] = x;
    }
  return { min, max };
}

/**
 * Sorts points along Morton's curve, in place. Boxes that hold several are sorted again on their own scale, so the order
 * depends on where the points are and not on how they were numbered, however the mesh is graded.
 */
export function sortAlongCurve(coordinates: Float64Array, dimension: number, points: Int32Array): void {
  const { min, max } = bounds(coordinates, dimension, points);
  const extent = Math.max(...max.map((high, axis) => high - min[axis]));
  if (!(extent > 0)) return;
  const bits = Math.max(1, Math.floor(Math.min(Math.log2(points.length), 24) / dimension));
  const keys = new Int32Array(points.length);
  for (let k = 0; k < points.length; k++)
    for (let axis = 0; axis < dimension; axis++) {
      const share = (coordinates[points[k] * dimension + axis] - min[axis]) / extent;
      const place = Math.min(Math.floor(share * (1 << bits)), (1 << bits) - 1);
      for (let bit = 0; bit < bits; bit++) keys[k] |= ((place >> bit) & 1) << (bit * dimension + axis);
    }
  const { start, items } = bucketed(keys, 2 ** (bits * dimension));
  points.set(items.map((k) => points[k]));
  const byCoordinates = (a: number, b: number): number => {
    let difference = 0;
    for (let axis = dimension - 1; axis >= 0 && difference === 0; axis--)
      difference = coordinates[a * dimension + axis] - coordinates[b * dimension + axis];
    return difference;
  };
  for (let box = 0; box + 1 < start.length; box++)
    if (start[box + 1] - start[box] > shortRun)
      sortAlongCurve(coordinates, dimension, points.subarray(start[box], start[box + 1]));
    else sortRun(points, start[box], start[box + 1], byCoordinates);
}

const shortRun = 24;

/** Sorts a stretch of a list that is usually short. */
export function sortRun(list: Int32Array, from: number, to: number, compare: (a: number, b: number) => number): void {
  if (to - from > shortRun) return void list.subarray(from, to).sort(compare);
  for (let k = from + 1; k < to; k++) {
    const item = list[k];
    let place = k;
    for (; place > from && compare(list[place - 1], item) > 0; place--) list[place] = list[place - 1];
    list[place] = item;
  }
}
