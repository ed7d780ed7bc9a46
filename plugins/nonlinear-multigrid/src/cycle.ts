// One V-cycle of the full approximation scheme (Brandt 1977) for N(u) = f. After relaxing, it solves
//
//   N_H(v) = N_H(u_H) + R (f - N(u))
//
// on the coarser mesh, where u_H is u at its vertices, adds P(v) - P(u_H) to u, and relaxes again. Where the two meshes
// have coefficients of different sizes, R is damped after de Zeeuw (1990, equation 6.3).
import {
  type AssembledSystem,
  entryOf,
  type Interpolation,
  type NonlinearLevel,
  type SparseMatrix,
} from '@weakform/core';
import { relaxed } from './relaxation.js';
import { interpolated, transfer } from './transfer.js';
import { distance, isDensity, isFree, moved } from './unknowns.js';

/** While relaxing changes more than this, the residual is too rough for a coarser mesh. */
const calm = 0.5;
const mostRelaxations = 30;
/** De Zeeuw's 2, for equations that are integrated over cells: in 1D, a coarse row is half the size of a fine one. */
const allowance = 4;
/** The error that a Newton step of this size leaves is small beside that of a cycle. */
const smallStep = 0.05;

function rowSize({ rowStart, values }: SparseMatrix, row: number): number {
  let size = 0;
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) size += Math.abs(values[k]);
  return size;
}

/**
 * The residual of a potential is scaled by the ratio of the rows, so that a neutral vertex cannot swamp a depleted one.
 * Scaling that of a density would lose the balance that a floating region lives by. It is only kept from asking for more
 * than the density itself, which it no longer does near the solution.
 */
function restricted(
  level: NonlinearLevel,
  { matrix, rhs }: AssembledSystem,
  shares: Interpolation,
  coarse: SparseMatrix,
): Float64Array {
  const [potentials, densities] = [new Float64Array(coarse.size), new Float64Array(coarse.size)];
  for (let row = 0; row < rhs.length; row++)
    for (let k = shares.rowStart[row]; isFree(level, row) && k < shares.rowStart[row + 1]; k++) {
      const [to, part] = [shares.columns[k], shares.values[k] * rhs[row]];
      if (isDensity(level, row)) densities[to] += part;
      else potentials[to] += part * Math.min(1, (allowance * rowSize(coarse, to)) / rowSize(matrix, row));
    }
  return densities.map((residual, dof) => {
    const most = Math.abs(entryOf(coarse, dof, dof));
    return potentials[dof] + Math.max(-most, Math.min(residual, most));
  });
}

/** Newton's method, for as long as it gains: the forcing may ask for more than positive densities can give. */
async function solvedDirectly(
  level: NonlinearLevel,
  start: Float64Array,
  forcing: Float64Array,
): Promise<Float64Array> {
  for (let [values, before] = [start, Infinity]; ;) {
    const next = moved(level, values, await level.change(values, forcing));
    const size = distance(next, values);
    if (size > before / 2) return values;
    if (size < smallStep) return next;
    [values, before] = [next, size];
  }
}

/** On the last of the levels. `known` is its Jacobian and residual at the start, if they are at hand. */
export async function cycle(
  levels: readonly NonlinearLevel[],
  start: Float64Array,
  forcing: Float64Array,
  known?: AssembledSystem,
): Promise<Float64Array> {
  if (levels.length === 1) return solvedDirectly(levels[0], start, forcing);
  const [below, level] = levels.slice(-2);
  async function linearised(at: Float64Array): Promise<AssembledSystem> {
    const { matrix, rhs } = await level.linearise(at);
    return { matrix, rhs: rhs.map((residual, dof) => residual + forcing[dof]) };
  }
  let [values, system] = [start, known ?? (await linearised(start))];
  for (let count = 0, size = Infinity; count < mostRelaxations && size > calm; count++) {
    const next = relaxed(level, values, system);
    [size, values, system] = [distance(next, values), next, await linearised(next)];
  }

  const old = interpolated(level.down, values);
  const [{ prolonged, shares }, { matrix, rhs }] = [transfer(below, level, values, old), await below.linearise(old)];
  const residual = restricted(level, system, shares, matrix);
  const coarseForcing = residual.map((part, dof) => part - rhs[dof]);
  const coarse = await cycle(levels.slice(0, -1), old, coarseForcing, { matrix, rhs: residual });

  const linear = interpolated(
    level.up,
    coarse.map((value, dof) => value - old[dof]),
  );
  const shifted = values.map((value, dof) => value + linear[dof]);
  const change = transfer(below, level, shifted, coarse).prolonged.map((value, dof) =>
    isDensity(level, dof) ? Math.expm1(value - prolonged[dof]) : value - prolonged[dof],
  );
  return relaxed(level, values, system, change);
}
