// One process's part of a form. It assembles its own rows and those next to them, which completes its own columns too.
// So whatever the study would read off the whole matrix can be read off the parts.
import {
  activeLines,
  type AssembledSystem,
  assembleRows,
  type AssemblyContext,
  DisjointSets,
  type Form,
  isSymmetric,
  joinUnknowns,
  ownedRows,
  patternOfRows,
  reduce,
  type Share,
  type SparseMatrix,
  unityOf,
} from '@weakform/core';
import type { Environment, Recipe } from '../environment.js';
import { type Anchor, anchorOf } from '../floating.js';
import { formOf, restored } from '../methods.js';
import { numberByShare } from './numbering.js';

export type Rows = Omit<SparseMatrix, 'size'>;

/** What the study needs to know of a part. Free unknowns go by the solver's numbers. */
export interface Note {
  /** Of the part's free rows, with the given values moved over. */
  readonly rhs: Float64Array;
  /** Its constrained rows, in the form's numbers, for the reactions. */
  readonly held: Rows & { readonly dofs: Int32Array; readonly rhs: Float64Array };
  /** Its free unknowns and their neighbours; for each, one that it is connected to, and its `activeLines` if owned. */
  readonly members: Int32Array;
  readonly roots: Int32Array;
  readonly active: Uint8Array;
  readonly symmetric: boolean;
  readonly anchor: Anchor;
  readonly warnings: readonly string[];
}

export interface Part {
  readonly note: Note;
  readonly rows: Rows;
}

function indicesWhere(size: number, wanted: (index: number) => unknown): Int32Array {
  const found = new Int32Array(size);
  let count = 0;
  for (let index = 0; index < size; index++) if (wanted(index)) found[count++] = index;
  return found.slice(0, count);
}

const gathered = (vector: Float64Array, indices: Int32Array): Float64Array =>
  new Float64Array(indices.length).map((_, k) => vector[indices[k]]);

/** A copy of some rows. With `numbers` their columns are renumbered, and still ascend. */
function rowsOf(matrix: SparseMatrix, rows: Int32Array, numbers?: Int32Array): Rows {
  const rowStart = new Int32Array(rows.length + 1);
  rows.forEach((row, k) => (rowStart[k + 1] = rowStart[k] + matrix.rowStart[row + 1] - matrix.rowStart[row]));
  const [columns, values] = [new Int32Array(rowStart[rows.length]), new Float64Array(rowStart[rows.length])];
  rows.forEach((row, k) => {
    for (let from = matrix.rowStart[row], to = rowStart[k]; to < rowStart[k + 1]; from++, to++) {
      const column = numbers ? numbers[matrix.columns[from]] : matrix.columns[from];
      let place = to;
      for (; place > rowStart[k] && columns[place - 1] > column; place--) {
        columns[place] = columns[place - 1];
        values[place] = values[place - 1];
      }
      columns[place] = column;
      values[place] = matrix.values[from];
    }
  });
  return { rowStart, columns, values };
}

function rootsOf({ size, rowStart, columns }: SparseMatrix, members: Int32Array): Int32Array {
  const forest = new DisjointSets(size);
  for (let row = 0; row < size; row++)
    for (let k = rowStart[row]; columns[k] < row; k++) forest.graft(forest.rootOf(row), forest.rootOf(columns[k]));
  return members.map((_, k) => members[forest.rootOf(k)]);
}

async function assembleAround(
  form: Form,
  share: Share,
  owned: Uint8Array,
  context: AssemblyContext,
): Promise<AssembledSystem & { readonly reached: Uint8Array }> {
  const reached = new Uint8Array(owned.length);
  patternOfRows(form, owned, context.memory).columns.forEach((column) => (reached[column] = 1));
  const pattern = patternOfRows(form, reached, context.memory);
  const matrix = { ...pattern, values: new Float64Array(pattern.columns.length) };
  const system = { matrix, rhs: new Float64Array(pattern.size) };
  await assembleRows(form, system, { ...share, rows: reached }, context);
  return { ...system, reached };
}

export async function assemblePart(
  recipe: Recipe,
  share: Share,
  { host, memory, monitor }: Pick<Environment, 'host' | 'memory'> & Pick<AssemblyContext, 'monitor'>,
): Promise<Part> {
  const setting = restored(recipe, host);
  const { form, discretisation } = formOf(recipe, setting);
  const { numbers, given } = numberByShare(form, share.count);
  const size = numbers.length;
  const owned = ownedRows(form.spaces, size, share);
  const { reached, ...system } = await assembleAround(form, share, owned, { ...setting.methods, memory, monitor });
  const dofs = indicesWhere(size, (dof) => owned[dof] && numbers[dof] < 0);
  const held = { dofs, rhs: gathered(system.rhs, dofs), ...rowsOf(system.matrix, dofs) };

  // The unknowns beyond the neighbours go out with the constrained ones. No owned row holds any of them.
  const dropped = indicesWhere(size, (dof) => !reached[dof] || numbers[dof] < 0);
  const { matrix, rhs, restrict } = reduce(system, { dofs: dropped, values: gathered(given, dropped) });
  const kept = indicesWhere(size, (dof) => reached[dof] && numbers[dof] >= 0);
  const members = kept.map((dof) => numbers[dof]);
  const own = indicesWhere(matrix.size, (row) => owned[kept[row]]);
  const unity = restrict(unityOf(joinUnknowns(form.spaces)));
  const anchor = anchorOf(matrix, unity, own);
  const note = {
    rhs: gathered(rhs, own),
    held,
    members,
    roots: rootsOf(matrix, members),
    active: Uint8Array.from(kept, (dof, row) => owned[dof] && activeLines(matrix, row, unity)),
    symmetric: isSymmetric(matrix),
    anchor: { ...anchor, row: members[anchor.row] },
    warnings: discretisation.inspect?.(matrix) ?? [],
  };
  return { note, rows: rowsOf(matrix, own, members) };
}
