// Assembles and solves one form.
import {
  type Assembler,
  type AssemblyContext,
  constraintsOf,
  type Discretisation,
  floatingPart,
  type Form,
  joinUnknowns,
  type LinearSolver,
  type Operator,
  reduce,
  releasePattern,
  type Solution,
  type SolveReport,
  unityOf,
} from '@weakform/core';
import { looseError, solveFloating } from './floating.js';
import { operatorOf } from './operator.js';
import { integralOf } from './summary.js';

export interface LinearContext extends AssemblyContext {
  readonly assembler: Assembler;
  readonly solver: LinearSolver;
  readonly coarser?: Operator['coarser'];
  /** Counts the time of some work towards a phase. */
  timed<Value>(phase: 'assemble' | 'solve', work: () => Promise<Value>): Promise<Value>;
}

export interface LinearOutcome {
  readonly solution: Solution;
  readonly report: SolveReport;
}

/** `guess` holds all the form's unknowns. */
export async function solveForm(
  form: Form,
  discretisation: Discretisation,
  context: LinearContext,
  guess?: Float64Array,
): Promise<LinearOutcome> {
  const { assembler, solver, monitor, quadrature } = context;
  const unknowns = joinUnknowns(form.spaces);
  const { dimension } = unknowns.mesh;
  const system = await context.timed('assemble', async () => {
    const whole = await assembler.assemble(form, context);
    const last = !discretisation.linearised && releasePattern(form, whole.matrix);
    return reduce(whole, constraintsOf(form), last);
  });
  const { matrix, rhs, restrict, extend } = system;
  discretisation.inspect?.(matrix).forEach((warning) => monitor.warn(warning));
  if (matrix.size === 0) return { solution: extend(rhs), report: { type: 'none', iterations: 0, residual: 0 } };

  return context.timed('solve', async () => {
    await monitor.progress('solving');
    const operator = { ...operatorOf(form, system), coarser: context.coarser };
    const unity = (): Float64Array => restrict(unityOf(unknowns));
    const nodal = unknowns.unity.every((value) => value === 1);
    const floating = floatingPart(matrix, nodal ? undefined : unity(), operator.symmetric);
    if (floating && floating.length < unknowns.size) {
      const at = floating[0] * dimension;
      throw looseError(floating.length === matrix.size, operator.positions().subarray(at, at + dimension));
    }
    if (floating) {
      const integral = (values: Float64Array): number =>
        integralOf(discretisation.results(extend(values)).fields.u, quadrature);
      const { values, report } = await solveFloating({ operator, rhs, unity: unity(), integral }, solver, monitor);
      return { solution: extend(values), report };
    }
    const values = guess ? restrict(guess) : new Float64Array(matrix.size).fill(0);
    const report = await (await solver.prepare(operator, monitor)).solve(rhs, values, monitor);
    return { solution: extend(values), report };
  });
}
