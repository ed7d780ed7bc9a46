// Newton corrections of coupled equations, for all of them or one at a time. The correction d of ln u stands for the
// change u d, since the transport is linear in u.
import { indices } from '../batch/loops.js';
import type { Coefficient } from '../contracts/coefficient.js';
import type { Correction } from '../contracts/solver.js';
import { SolveError } from '../errors.js';
import { range } from '../reference/cell.js';
import type { DiscreteSystem } from './discrete.js';
import { largest, type LinearAlgebra, Linearisation } from './linearisation.js';
import { dofsIn, heldParts, setNodes } from './nodes.js';

interface Move {
  readonly limit: number;
  /** The change is the tangent to new boundary values, along which densities vary exponentially. */
  readonly predicts: boolean;
}

/** A correction that would take a density below this share of itself is as likely round-off as truth. */
const leastShare = 1e-3;
const mostRelaxations = 200;

/** Beyond the limit a change grows only as its logarithm, as the change that an exponential asks for does. */
const softened = (change: number, limit: number): number =>
  Math.abs(change) <= limit ? change : Math.sign(change) * (limit + Math.log1p(Math.abs(change) - limit));

export class Corrector {
  /** The values of the dofs that are given, and NaN for the others. */
  readonly given: Float64Array;
  private linearisation: Linearisation;
  /** The cells that hold a density. */
  private readonly inhabited: Int32Array;
  /** For each equation, 1 for its dofs in those cells. Elsewhere it is linear. */
  private readonly nonlinear: readonly Uint8Array[];
  private readonly potentials: readonly (Coefficient | undefined)[];

  constructor(
    private readonly discrete: DiscreteSystem,
    private readonly algebra: LinearAlgebra,
  ) {
    const {
      members,
      variables,
      system: { mesh },
    } = discrete;
    const densities = members.filter(({ equation }) => equation.density);
    this.given = new Float64Array(discrete.size);
    this.linearisation = new Linearisation(discrete, algebra, this.given);
    this.inhabited = indices(0, mesh.cellCount).filter((cell) => densities.some(({ holds }) => holds[cell]));
    this.nonlinear = members.map(({ space }) => dofsIn(space, this.inhabited));
    this.potentials = members.map(({ equation: { density, potential } }) =>
      density && potential ? variables.coefficient([potential]) : undefined,
    );
  }

  setLoads(loads: ReadonlyMap<string, number>): void {
    const { discrete } = this;
    discrete.variables.loads = loads;
    this.linearisation = new Linearisation(discrete, this.algebra, this.given);
    discrete.members.forEach(({ space, equation }, k) => {
      const given = discrete.block(this.given, k);
      dofsIn(space, equation.cells).forEach((inside, dof) => (given[dof] = inside ? NaN : 0));
      for (const { dofs, values } of heldParts(discrete, k)) dofs.forEach((dof, place) => (given[dof] = values[place]));
    });
  }

  /** The state of rest, under loads that are at rest. */
  rest(): Promise<Float64Array> {
    const { discrete } = this;
    const values = new Float64Array(discrete.size);
    discrete.variables.set(values);
    discrete.members.forEach(({ space, equation: { rest, density, cells } }, k) => {
      setNodes(
        space,
        discrete.variables.coefficient([rest]),
        discrete.block(values, k),
        density ? cells : this.inhabited,
      );
      this.impose(values);
    });
    return this.screen(values);
  }

  /** Solves the equations that are for no density, while the densities follow their potentials. */
  async screen(start: Float64Array): Promise<Float64Array> {
    let values = start;
    for (const [k, { equation }] of this.discrete.members.entries())
      if (!equation.density) values = await this.relax(values, k, 1e-8);
    return values;
  }

  /** Solves each equation in turn (Gummel 1964). */
  async sweep(start: Float64Array): Promise<Float64Array> {
    let values = start;
    for (const k of this.discrete.members.keys()) values = await this.relax(values, k, 0.1);
    return values;
  }

  defect(values: Float64Array): Promise<number> {
    return this.linearisation.defect(values);
  }

  async correct(values: Float64Array, lagging: boolean, only?: number): Promise<Correction> {
    this.discrete.variables.lagging = lagging;
    const { change, imposed } = await this.linearisation.change(values, only);
    return {
      size: largest(change),
      imposed,
      applied: (limit) => this.moved(values, change, { limit, predicts: imposed > 0 }, only),
    };
  }

  private moved(start: Float64Array, change: Float64Array, { limit, predicts }: Move, only?: number): Float64Array {
    const { discrete } = this;
    const values = start.slice();
    for (const k of only === undefined ? range(discrete.members.length) : [only]) {
      const [own, changes] = [discrete.block(values, k), only === undefined ? discrete.block(change, k) : change];
      const [{ density }, nonlinear] = [discrete.members[k].equation, this.nonlinear[k]];
      for (let dof = 0; dof < own.length; dof++)
        if (density && !predicts) own[dof] += Math.log1p(changes[dof] > 1e-12 - 1 ? changes[dof] : leastShare - 1);
        else own[dof] += nonlinear[dof] ? softened(changes[dof], limit) : changes[dof];
    }
    return this.impose(values);
  }

  private impose(values: Float64Array): Float64Array {
    const { given } = this;
    for (let dof = 0; dof < given.length; dof++) if (!Number.isNaN(given[dof])) values[dof] = given[dof];
    return values;
  }

  /** The potential of each density at its nodes. */
  potentialsAt(values: Float64Array): Float64Array {
    const { discrete } = this;
    const nodal = new Float64Array(values.length);
    discrete.variables.set(values);
    discrete.members.forEach(({ space, equation }, k) => {
      const potential = this.potentials[k];
      if (potential) setNodes(space, potential, discrete.block(nodal, k), equation.cells);
    });
    return nodal;
  }

  private async relax(start: Float64Array, k: number, tolerance: number): Promise<Float64Array> {
    const { variable, density } = this.discrete.members[k].equation;
    let values = this.impose(start.slice());
    const levels = density ? undefined : this.potentialsAt(values).map((potential, dof) => potential + values[dof]);
    for (let iteration = 0; iteration < mostRelaxations; iteration++) {
      const { size, applied } = await this.correct(values, true, k);
      values = applied(1);
      if (levels) this.follow(values, levels);
      if (size < tolerance) return values;
    }
    throw new SolveError(`the equation of the ${variable} did not converge in ${mostRelaxations} steps.`);
  }

  /** Gives each density the value at which its logarithm and its potential add up to its level. */
  private follow(values: Float64Array, levels: Float64Array): void {
    const { starts } = this.discrete;
    const nodal = this.potentialsAt(values);
    this.potentials.forEach((potential, k) => {
      if (potential) for (let dof = starts[k]; dof < starts[k + 1]; dof++) values[dof] = levels[dof] - nodal[dof];
    });
    this.impose(values);
  }
}
