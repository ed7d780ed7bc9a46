// Several convection-diffusion equations whose coefficients are expressions in each other's unknowns.
import type { Expression } from '@weakform/expression';
import type { Batch } from '../batch/batch.js';
import type { Values } from '../batch/values.js';
import type { Formulas } from '../coefficients/formulas.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Coefficient } from './coefficient.js';
import type { BoundaryPart, ConvectionDiffusion } from './equation.js';
import type { Variation } from './scheme.js';

/** What expressions may hold of one variable. */
export interface CoupledVariable {
  readonly value: Expression;
  /** The derivative along an axis. */
  slope(axis: string): Expression;
  /** The mean over a cell of a component of b u - K grad u, as the scheme has it. */
  flux(axis: string): Expression;
  /** The mean of exp(value) over the nodes of a cell. */
  readonly mean: Expression;
  /** The value before a change, which has no derivative. */
  readonly held: Expression;
  /** The derivative in time, for the variable of a local equation. */
  readonly rate: Expression;
}

/** `dirichlet` sets the variable. `flux` sets (b u - K grad u) . n, and may depend on the variables. */
export interface CoupledCondition {
  readonly type: 'dirichlet' | 'flux';
  readonly value: Expression;
}

/** It adds -K grad potential / scale to b. The scale is positive, as a temperature is. */
export interface Force {
  readonly potential: Expression;
  readonly scale: Expression;
}

/**
 * du/dt + div(b u - K grad u) = f, with a scalar K. Expressions may hold the variable of any equation, its `slope` and
 * the loads; a source or a vector output may hold its `flux` and `mean` too.
 */
export interface CoupledEquation {
  readonly variable: string;
  /**
   * u is a density: it is positive, and its variable stands for ln u. Otherwise the variable is u itself, and the
   * equation has no du/dt.
   */
  readonly density: boolean;
  /** ln u, for a density whose variable is the logarithm of only one of its factors, as the temperature is of an energy. */
  readonly logarithm?: Expression;
  /** Where the equation holds, if not everywhere. Nothing flows out of there. Elsewhere the variable is 0. */
  readonly cells?: Int32Array;
  readonly diffusion: Expression;
  /** b = -K grad potential. A b that is no such gradient has `forces` instead. */
  readonly potential?: Expression;
  readonly forces?: readonly Force[];
  /**
   * What the variable of a density with `forces` becomes, with no flow, when those that are for no density move away from
   * their `held` values. If left out, it stays.
   */
  readonly screened?: Expression;
  readonly source: Expression;
  /** Named parts only. Nothing flows through the other facets. */
  readonly boundary: readonly BoundaryPart<CoupledCondition>[];
  /**
   * The variable with the loads at rest, in terms of the variables before it. For a density it is exact, given the
   * others. For these it is a guess, which is needed only where there are densities.
   */
  readonly rest: Expression;
  /** What the outward flux through a part adds to the part's current: for no density, what its rate of change adds. */
  readonly current: number;
}

/** What a scheme sees of a coupled equation. Its velocity holds the forces, which a fitted scheme may take one by one. */
export interface CoupledTransport extends ConvectionDiffusion {
  /** The potential and the scale of each in turn. */
  readonly forces?: Coefficient;
}

export interface CoupledVariation extends Variation {
  readonly forces?: (batch: Batch) => Values;
}

/**
 * A quantity that does not move: dv/dt = gain - loss v, with a positive loss. Each cell solves this at its own nodes, so it
 * adds no unknown. Sources and scalar outputs may hold the variable and its `rate`, which is 0 in a steady state.
 */
export interface LocalEquation {
  readonly variable: string;
  /** The variable of the equation on whose nodes it lives. */
  readonly like: string;
  readonly gain: Expression;
  readonly loss: Expression;
}

/** A number that drives the system away from rest, such as a voltage. Solvers approach its value in steps. */
export interface Load {
  readonly variable: string;
  /** Both may depend on t, and on nothing else. */
  readonly value: Expression;
  readonly rest: Expression;
  /** A change that is likely to succeed in one step. */
  readonly step: number;
  /** A value in the user's words. */
  show(value: number): string;
}

/** A scalar field on the nodes of an equation, or a vector in each cell. It is 0 where that equation does not hold. */
export interface CoupledOutput {
  readonly like: string;
  readonly value: Expression | readonly Expression[];
}

export interface CoupledEquations {
  readonly kind: 'coupled';
  readonly mesh: Mesh;
  /** What the expressions were made with. */
  readonly formulas: Formulas;
  readonly equations: readonly CoupledEquation[];
  readonly locals?: readonly LocalEquation[];
  readonly loads: readonly Load[];
  readonly outputs: Readonly<Record<string, CoupledOutput>>;
}
