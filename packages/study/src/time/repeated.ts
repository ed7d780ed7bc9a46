// Solves one system after another, and factorises only when the matrix has changed.
import {
  type AssembledSystem,
  type Constraints,
  type Form,
  type LinearSolver,
  type Monitor,
  multiplySparse,
  type PreparedSolver,
  reduce,
  type Reduced,
  type Solution,
  type SolveReport,
  type SparseMatrix,
} from '@weakform/core';
import type { LinearContext } from '../linear.js';
import { operatorOf } from '../operator.js';

/** An assembled form. */
export interface System extends AssembledSystem {
  readonly form: Form;
  readonly constraints: Constraints;
}

interface Factorised {
  readonly matrix: SparseMatrix;
  readonly held: Int32Array;
  readonly reduced: Reduced;
  readonly solver?: PreparedSolver;
  /** What the last constraints take from the right-hand side. */
  lift?: { readonly constraints: Constraints; readonly load: Float64Array };
}

/** A method of two stages goes back and forth between two matrices. */
export const remembered = 2;

function equal(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a === b) return true;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return a.length === b.length;
}

/** The matrix times the values of the constraints. */
function liftOf({ matrix, constraints: { dofs, values } }: System): Float64Array {
  const [given, lift] = [new Float64Array(matrix.size), new Float64Array(matrix.size)];
  dofs.forEach((dof, k) => (given[dof] = values[k]));
  multiplySparse(matrix, given, lift);
  return lift;
}

/** Puts the right-hand side less the matrix times the values, in the constrained rows. */
function withReactions(
  reactions: Float64Array,
  { matrix, rhs, constraints }: System,
  solution: Float64Array,
): Float64Array {
  const { rowStart, columns, values } = matrix;
  for (const dof of constraints.dofs) {
    reactions[dof] = rhs[dof];
    for (let k = rowStart[dof]; k < rowStart[dof + 1]; k++) reactions[dof] -= values[k] * solution[columns[k]];
  }
  return reactions;
}

export class RepeatedSolver {
  /** Of the last solve that had any free unknowns. */
  report?: SolveReport;
  private known: Factorised[] = [];

  /** `reused` says that one matrix is likely to serve many right-hand sides. */
  constructor(
    private readonly solver: LinearSolver,
    private readonly timed: LinearContext['timed'],
    private readonly monitor: Monitor,
    private readonly reused: boolean,
  ) {}

  /** `inspect` gives the warnings about a new matrix. */
  solve(
    system: System,
    guess?: Float64Array,
    inspect?: (matrix: SparseMatrix) => readonly string[],
  ): Promise<Solution> {
    return this.timed('solve', async () => {
      const { rhs, constraints } = system;
      const known = this.find(system) ?? (await this.factorise(system, inspect));
      const { reduced, solver } = known;
      if (known.lift?.constraints !== constraints) known.lift = { constraints, load: reduced.restrict(liftOf(system)) };
      const [load, lift] = [reduced.restrict(rhs), known.lift.load];
      for (let k = 0; k < load.length; k++) load[k] -= lift[k];
      const free = guess ? reduced.restrict(guess) : new Float64Array(load.length);
      if (solver) this.report = await solver.solve(load, free, this.monitor);
      const { values, reactions } = reduced.extend(free);
      constraints.dofs.forEach((dof, k) => (values[dof] = constraints.values[k]));
      return { values, reactions: withReactions(reactions, system, values) };
    });
  }

  private find({ matrix, constraints }: System): Factorised | undefined {
    return this.known.find(
      (old) =>
        equal(old.matrix.values, matrix.values) &&
        equal(old.matrix.columns, matrix.columns) &&
        equal(old.held, constraints.dofs),
    );
  }

  private async factorise(
    { form, matrix: whole, constraints: { dofs: held } }: System,
    inspect?: (matrix: SparseMatrix) => readonly string[],
  ): Promise<Factorised> {
    this.known = this.known.slice(0, remembered - 1);
    const copy = { matrix: { ...whole, values: whole.values.slice() }, rhs: new Float64Array(whole.size) };
    const reduced = reduce(copy, { dofs: held, values: new Float64Array(held.length) });
    const { matrix } = reduced;
    inspect?.(matrix).forEach((warning) => this.monitor.warn(warning));
    const operator = { ...operatorOf(form, reduced), reused: this.reused };
    const solver = matrix.size > 0 ? await this.solver.prepare(operator, this.monitor) : undefined;
    this.known.unshift({ matrix: whole, held, reduced, solver });
    return this.known[0];
  }
}
