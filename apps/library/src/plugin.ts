// `weakform/plugin`. Whatever is exported here is a promise to users, and has its place in docs/writing-plugins.md.
export * as z from 'zod';
export { choice, InputError, provide, SolveError, tsyringeAdapter } from '@weakform/core';
export { latticeValues, moment, polynomials, valueAt } from '@weakform/core';
export {
  addWeakForm,
  cellDegree,
  coefficientsAt,
  createSpace,
  elementOn,
  primalDiscretisation,
  primalRefusal,
  strongForm,
} from '@weakform/core';
export { energyAt, facetCellOf, forEachCell, forEachFacet, forEachSide, freeFacets } from '@weakform/core';
export { multiplySparse } from '@weakform/core';
export type {
  Approximation,
  Assembler,
  Basis,
  Batch,
  Choice,
  Coefficient,
  ConvectionDiffusion,
  Discretisation,
  ElementDefinition,
  ElementFamily,
  Field,
  Form,
  Host,
  Indicator,
  Kinds,
  LinearSolver,
  LocalSystem,
  Mesh,
  Monitor,
  Operator,
  Plugin,
  Point,
  Provider,
  Quadrature,
  ReferenceCell,
  Scheme,
  SolverTeam,
  Space,
  SparseMatrix,
  Values,
} from '@weakform/core';
