// The dynamics of convection-diffusion, for any scheme.
//
// Where u is the unknown of the form, let A(rate) be the matrix with the reaction raised by the rate. If that is affine,
// a stage is A(rate) U = F + (A(rate) - A(0)) history. The history then gets the very treatment of the reaction, lumped or
// stabilised, and needs no assembly. In any other scheme it is assembled with the source.
import {
  constraintsOf,
  type ConvectionDiffusion,
  type Discretisation,
  type Dynamics,
  type Form,
  type ImplicitSystem,
  interpolate,
  multiplySparse,
  type Results,
  type Solution,
  type SolveReport,
  type SparseMatrix,
  type Stage,
} from '@weakform/core';
import type { Recipe } from '../environment.js';
import type { LinearContext } from '../linear.js';
import type { Task } from '../solve.js';
import { solverOf } from '../solver.js';
import { remembered, RepeatedSolver, type System } from './repeated.js';
import type { TimeSettings } from './settings.js';
import { type StagedScheme, stagedScheme, type StageTerm } from './stages.js';

/** How the last solves went. */
export interface Reports {
  solver: SolveReport;
  nonlinear?: SolveReport;
}

export interface ScalarSetting extends Task {
  readonly time: TimeSettings;
  readonly timed: LinearContext['timed'];
  readonly reports: Reports;
}

export const noSolver: Reports['solver'] = { type: 'none', iterations: 0, residual: 0 };

/** Other threads take part if they are told how to build the form. */
function assemble(setting: ScalarSetting, form: Form, where?: Pick<Recipe, 'stage' | 'values'>): Promise<System> {
  const { settings, methods, problem, choice, monitor, timed } = setting;
  const { memory, threads } = setting.environment;
  const recipe = { settings, mesh: problem.equation.mesh, scheme: choice, ...where };
  const team = where && threads && { threads: threads.count, enlist: (job: unknown) => threads.enlist(recipe, job) };
  return timed('assemble', async () => ({
    ...(await methods.assembler.assemble(form, { ...methods, monitor, memory, team })),
    form,
    constraints: constraintsOf(form),
  }));
}

function operatorVaries({ diffusion, velocity, potential, reaction, boundary }: ConvectionDiffusion): boolean {
  const transfers = boundary.map(({ condition }) => (condition.type === 'robin' ? condition.alpha : undefined));
  return [diffusion, velocity, potential, reaction, ...transfers].some((coefficient) => coefficient?.unsteady);
}

const dataVary = ({ source, boundary }: ConvectionDiffusion): boolean =>
  [source, ...boundary.map(({ condition }) => condition.value)].some(({ unsteady }) => unsteady);

function solverFor({ environment, settings, timed, monitor, problem }: ScalarSetting, reused: boolean): RepeatedSolver {
  const solver = solverOf(settings, environment);
  return new RepeatedSolver(solver, timed, monitor, reused && !operatorVaries(problem.equation));
}

/** Assembles the whole form, and iterates if the scheme is nonlinear. */
async function solveWhole(
  setting: ScalarSetting,
  solver: RepeatedSolver,
  { form, linearised, inspect }: Discretisation,
  stage?: StageTerm,
  guess?: Float64Array,
): Promise<Solution> {
  const { environment, settings, monitor, reports } = setting;
  async function solveAt(values?: Float64Array): Promise<Solution> {
    const system = await assemble(setting, (values && linearised?.(values)) ?? form, stage && { stage, values });
    return solver.solve(system, values ?? guess, inspect);
  }
  let solution = await solveAt(linearised && guess);
  if (linearised) {
    const improve = async (values: Float64Array): Promise<Float64Array> => (solution = await solveAt(values)).values;
    reports.nonlinear = await environment.host
      .create('nonlinear-solver', settings.nonlinear ?? 'picard', ['nonlinear'])
      .solve({ start: solution.values, improve }, monitor);
  }
  reports.solver = solver.report ?? noSolver;
  return solution;
}

/** Keeps the results for the last few keys. */
function recent<Value>(): (key: string, make: () => Promise<Value>) => Promise<Value> {
  const known = new Map<string, Value>();
  return async (key, make) => {
    const value = known.get(key) ?? (await make());
    known.delete(key);
    known.set(key, value);
    if (known.size > remembered) known.delete([...known.keys()][0]);
    return value;
  };
}

const minus = (a: SparseMatrix, b: SparseMatrix): SparseMatrix => ({
  ...a,
  values: a.values.map((value, k) => value - b.values[k]),
});

type Assembly = (time: number, rate: number) => Promise<System>;

/** It is tried at a time at which no coefficient is likely to vanish by chance. */
async function isAffine(assembly: Assembly, { start, end, steps = 1 }: TimeSettings): Promise<boolean> {
  const systems: System[] = [];
  for (const k of [0, 1, 2])
    systems.push(await assembly(start + (end - start) / steps / Math.E, (k * steps) / (end - start)));
  const [none, once, twice] = systems.map(({ matrix }) => matrix.values);
  const { rowStart, size } = systems[0].matrix;
  for (let row = 0; row < size; row++) {
    let [bend, scale] = [0, 0];
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      bend += Math.abs(none[k] - 2 * once[k] + twice[k]);
      scale += Math.abs(twice[k]);
    }
    if (!(bend <= 1e-11 * scale)) return false;
  }
  return true;
}

/** The system of a stage, from matrices and loads that are assembled again only if they depend on the time. */
function affineSystems(equation: ConvectionDiffusion, assembly: Assembly): (stage: Stage) => Promise<System> {
  const varies = operatorVaries(equation);
  const [steadies, matrices] = [recent<System>(), recent<SparseMatrix[]>()];
  return async ({ time, rate, history }) => {
    const steady = await steadies(`${(varies || dataVary(equation)) && time}`, () => assembly(time, 0));
    const [matrix, storage] = await matrices(`${varies && time} ${rate}`, async () => {
      const whole = (await assembly(time, rate)).matrix;
      return [whole, minus(whole, steady.matrix)];
    });
    const rhs = new Float64Array(history.length);
    multiplySparse(storage, history, rhs);
    for (let k = 0; k < rhs.length; k++) rhs[k] += steady.rhs[k];
    return { ...steady, matrix, rhs };
  };
}

async function implicitSystem(setting: ScalarSetting, staged: StagedScheme, u: Float64Array): Promise<ImplicitSystem> {
  const { problem, time, reports } = setting;
  const { direct, nonlinear, dofs } = staged;
  const solver = solverFor(setting, !nonlinear);
  const assembly: Assembly = (at, rate) =>
    assemble(setting, staged.at({ time: at, rate }).form, { stage: { time: at, rate } });
  const systemOf =
    direct && !nonlinear && (await isAffine(assembly, time)) && affineSystems(problem.equation, assembly);

  async function solution(stage: Stage): Promise<Solution> {
    if (!systemOf) return solveWhole(setting, solver, staged.at(stage), stage, stage.guess);
    const found = await solver.solve(await systemOf(stage), stage.guess, staged.at(stage).inspect);
    reports.solver = solver.report ?? noSolver;
    return found;
  }
  return {
    dofs,
    initial: { values: direct ? u : new Float64Array(staged.unknowns), stored: u, results: () => staged.shown(u) },
    async solve(stage) {
      const found = await solution(stage);
      let known: Results | undefined;
      const results = (): Results => (known ??= staged.at(stage).results(found));
      return { values: found.values, stored: direct ? found.values : results().fields.u.values, results };
    },
  };
}

export function scalarDynamics(setting: ScalarSetting): Dynamics {
  const { scheme, problem, methods } = setting;
  const { equation, clock } = problem;
  if (!clock) throw new TypeError('a problem with time has a clock');
  const staged = stagedScheme(scheme, equation, clock, methods.quadrature);
  const initial = interpolate(staged.space, problem.initial?.u);
  return {
    implicit: () => implicitSystem(setting, staged, initial.values),
    scalar: {
      equation,
      scheme,
      initial,
      exact: problem.exact?.u,
      solver(other) {
        const discretisation = scheme.discretise(other, methods.quadrature);
        const solver = solverFor(setting, false);
        return async () => discretisation.results(await solveWhole(setting, solver, discretisation));
      },
    },
  };
}
