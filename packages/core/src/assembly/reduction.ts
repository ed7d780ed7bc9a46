// Takes the constrained unknowns out of an assembled system, and puts them back into its solution.
import type { AssembledSystem, Constraints, Form } from '../contracts/form.js';
import type { Solution } from '../contracts/scheme.js';
import { sharedIntegers } from '../sharing.js';
import type { Pattern } from '../sparse/matrix.js';

export interface Reduced extends AssembledSystem {
  /** The entries of a vector, each of some components, that belong to free unknowns. */
  restrict(full: Float64Array, components?: number): Float64Array;
  extend(free: Float64Array): Solution;
}

export const constraintsOf = (form: Form): Constraints =>
  form.constraints?.() ?? { dofs: new Int32Array(0), values: new Float64Array(0) };

interface Layout {
  readonly dofs: Int32Array;
  /** The new number of each free unknown; of the others, -1 less their place in `dofs`. */
  readonly numbers: Int32Array;
  readonly pattern: Pattern;
}

// Systems with the same pattern and constraints share the reduced pattern, so that solvers can reuse their analysis.
const layouts = new WeakMap<Int32Array, Layout>();

function knownLayout({ columns }: Pattern, dofs: Int32Array): Layout | undefined {
  const layout = layouts.get(columns);
  return layout?.dofs.length === dofs.length && layout.dofs.every((dof, k) => dof === dofs[k]) ? layout : undefined;
}

/** Its pattern has yet to be filled, and has room in `columns`. */
function emptyLayout(size: number, dofs: Int32Array, columns: Int32Array): Layout {
  const numbers = new Int32Array(size).fill(0);
  dofs.forEach((dof, k) => (numbers[dof] = -1 - k));
  let free = 0;
  for (let dof = 0; dof < size; dof++) if (numbers[dof] === 0) numbers[dof] = free++;
  return { dofs, numbers, pattern: { size: free, rowStart: sharedIntegers(free + 1), columns } };
}

/** Moves the free rows and columns to the front, and the given values to the right. Writes the layout's pattern. */
function compress({ matrix, rhs }: AssembledSystem, { numbers, pattern }: Layout, given: Float64Array): void {
  const { size, rowStart, columns, values } = matrix;
  const { rowStart: starts, columns: kept } = pattern;
  for (let row = 0, count = 0; row < size; row++) {
    if (numbers[row] < 0) continue;
    let load = rhs[row];
    for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
      const column = numbers[columns[k]];
      if (column < 0) load -= values[k] * given[-1 - column];
      else {
        kept[count] = column;
        values[count++] = values[k];
      }
    }
    rhs[numbers[row]] = load;
    starts[numbers[row] + 1] = count;
  }
}

/** Copies some rows, and returns what sets their residuals for given values of all the unknowns. */
function keepRows({ matrix, rhs }: AssembledSystem, rows: Int32Array): (values: Float64Array) => Float64Array {
  const { rowStart } = matrix;
  const starts = new Int32Array(rows.length + 1);
  rows.forEach((row, k) => (starts[k + 1] = starts[k] + rowStart[row + 1] - rowStart[row]));
  const columns = new Int32Array(starts[rows.length]);
  const entries = new Float64Array(columns.length);
  const loads = new Float64Array(rows.length);
  for (let k = 0, to = 0; k < rows.length; k++) {
    loads[k] = rhs[rows[k]];
    for (let slot = rowStart[rows[k]]; to < starts[k + 1]; slot++, to++) {
      columns[to] = matrix.columns[slot];
      entries[to] = matrix.values[slot];
    }
  }
  return (values) => {
    const reactions = new Float64Array(values.length);
    for (let k = 0; k < rows.length; k++) {
      let rest = loads[k];
      for (let slot = starts[k]; slot < starts[k + 1]; slot++) rest -= entries[slot] * values[columns[slot]];
      reactions[rows[k]] = rest;
    }
    return reactions;
  };
}

/**
 * The reduced matrix takes over the values of the whole one, which is of no use afterwards. If nothing else has that
 * matrix's pattern, `last` lets it take over the columns too.
 */
export function reduce(system: AssembledSystem, constraints: Constraints, last: boolean = false): Reduced {
  const { matrix, rhs } = system;
  const { size, columns } = matrix;
  const { dofs } = constraints;
  const given = constraints.values.slice();
  const reactionsOf = keepRows(system, dofs);
  const known = knownLayout(matrix, dofs);
  const layout = known ?? emptyLayout(size, dofs, last ? columns : sharedIntegers(columns.length));
  compress(system, layout, given);
  const { numbers } = layout;
  const count = layout.pattern.rowStart[layout.pattern.size];
  const pattern = known?.pattern ?? { ...layout.pattern, columns: layout.pattern.columns.subarray(0, count) };
  if (!last) layouts.set(columns, { dofs, numbers, pattern });

  return {
    matrix: { ...pattern, values: matrix.values.subarray(0, count) },
    rhs: rhs.subarray(0, pattern.size),
    restrict(full, components = 1) {
      const part = new Float64Array(pattern.size * components);
      for (let dof = 0; dof < size; dof++)
        if (numbers[dof] >= 0)
          for (let k = 0; k < components; k++) part[numbers[dof] * components + k] = full[dof * components + k];
      return part;
    },
    extend(free) {
      const values = new Float64Array(size);
      for (let dof = 0; dof < size; dof++)
        values[dof] = numbers[dof] < 0 ? given[-1 - numbers[dof]] : free[numbers[dof]];
      return { values, reactions: reactionsOf(values) };
    },
  };
}
