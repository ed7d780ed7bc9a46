// Solves a form whose matrix other processes assemble and keep. Only vectors and the constrained rows come back here.
import {
  type Discretisation,
  DisjointSets,
  type Form,
  joinUnknowns,
  type LinearSolver,
  positionsOf,
  type Solution,
  unityOf,
} from '@weakform/core';
import type { Courier, Recipe } from '../environment.js';
import { looseError, solveAnchored } from '../floating.js';
import type { LinearContext, LinearOutcome } from '../linear.js';
import { integralOf } from '../summary.js';
import { numberByShare, type Numbering } from './numbering.js';
import type { Note } from './part.js';

interface DistributedContext extends LinearContext, Required<Pick<LinearSolver, 'distribute'>> {
  readonly courier: Courier;
  readonly recipe: Recipe;
}

/** A connected set of unknowns that nothing holds, as `floatingPart` would find in the whole matrix. */
function floatingSet(notes: readonly Note[], size: number): { first: number; count: number } | undefined {
  const forest = new DisjointSets(size);
  for (const { members, roots } of notes)
    members.forEach((member, k) => forest.graft(forest.rootOf(member), forest.rootOf(roots[k])));
  const [held, counts] = [new Uint8Array(size), new Int32Array(size)];
  for (const { members, active } of notes) members.forEach((member, k) => (held[forest.rootOf(member)] |= active[k]));
  for (let row = 0; row < size; row++) counts[forest.rootOf(row)]++;
  const first = counts.findIndex((count, root) => count > 0 && held[root] !== 3);
  return first < 0 ? undefined : { first, count: counts[first] };
}

function solutionOf(free: Float64Array, { numbers, given }: Numbering, notes: readonly Note[]): Solution {
  const values = given.map((value, dof) => (numbers[dof] < 0 ? value : free[numbers[dof]]));
  const reactions = new Float64Array(values.length);
  for (const { held } of notes)
    held.dofs.forEach((dof, row) => {
      reactions[dof] = held.rhs[row];
      for (let k = held.rowStart[row]; k < held.rowStart[row + 1]; k++)
        reactions[dof] -= held.values[k] * values[held.columns[k]];
    });
  return { values, reactions };
}

/** `guess` holds all the form's unknowns. */
export async function solveDistributed(
  form: Form,
  discretisation: Discretisation,
  { distribute, courier, recipe, monitor, quadrature, timed }: DistributedContext,
  guess?: Float64Array,
): Promise<LinearOutcome> {
  const matrix = await timed('assemble', () => distribute(courier.pack(recipe), monitor));
  const notes = matrix.notes.map(courier.unpack);
  const warned = notes.findIndex(({ warnings }) => warnings.length > 0);
  notes[warned]?.warnings.forEach((warning) => monitor.warn(`In part ${warned + 1} of ${notes.length}: ${warning}`));
  const unknowns = joinUnknowns(form.spaces);
  const { dimension } = unknowns.mesh;
  const numbering = numberByShare(form, notes.length);
  const { numbers, firsts } = numbering;
  const size = firsts[notes.length];
  const extend = (free: Float64Array): Solution => solutionOf(free, numbering, notes);
  function restrict(full?: Float64Array): Float64Array {
    const free = new Float64Array(size);
    full?.forEach((value, dof) => numbers[dof] >= 0 && (free[numbers[dof]] = value));
    return free;
  }
  const rhs = restrict();
  notes.forEach((note, index) => rhs.set(note.rhs, firsts[index]));
  if (size === 0) return { solution: extend(rhs), report: { type: 'none', iterations: 0, residual: 0 } };

  return timed('solve', async () => {
    const operator = { symmetric: notes.every(({ symmetric }) => symmetric), dimension };
    const floating = floatingSet(notes, size);
    if (!floating) {
      const values = restrict(guess);
      const report = await (await matrix.prepare(operator, monitor)).solve(rhs, values, monitor);
      return { solution: extend(values), report };
    }
    if (floating.count < unknowns.size) {
      const at = numbers.indexOf(floating.first) * dimension;
      throw looseError(floating.count === size, positionsOf(unknowns).subarray(at, at + dimension));
    }
    const anchor = notes.map((note) => note.anchor).reduce((best, next) => (next.outflow < best.outflow ? next : best));
    const prepared = await matrix.prepare({ ...operator, raised: { row: anchor.row, by: anchor.stiffness } }, monitor);
    const integral = (values: Float64Array): number =>
      integralOf(discretisation.results(extend(values)).fields.u, quadrature);
    const problem = { rhs, unity: restrict(unityOf(unknowns)), integral };
    const { values, report } = await solveAnchored(problem, anchor, prepared, monitor);
    return { solution: extend(values), report };
  });
}
