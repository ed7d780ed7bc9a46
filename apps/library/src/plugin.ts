// `weakform/plugin`. Whatever is exported here is a promise to users, and has its place in docs/plugin-api.md.

// Providers and their options
export * as z from 'zod';
export { choice, InputError, isSolveError, provide, SolveError, tsyringeAdapter } from '@weakform/core';
export { numberFrom, numberSchema, scalarSchema, showPoint, validate } from '@weakform/core';
export type { Choice, Host, Kinds, Monitor, Path, Plugin, Provider } from '@weakform/core';

// Meshes and elements
export { createMesh, latticeValues, moment, polynomials, valueAt } from '@weakform/core';
export type { ElementDefinition, ElementFamily, Mesh, MeshContext, Point, ReferenceCell } from '@weakform/core';

// Schemes and indicators
export { addWeakForm, cellDegree, coefficientsAt, createSpace, elementOn, strongForm } from '@weakform/core';
export { primalDiscretisation, primalRefusal } from '@weakform/core';
export { atCorners, bernoulli, edgeDiscretisation, upwindEdges } from '@weakform/core';
export { energyAt, facetCellOf, forEachCell, forEachFacet, forEachSide, freeFacets } from '@weakform/core';
export type { Assembler, Coefficient, ConvectionDiffusion, Discretisation, Form, Scheme, Space } from '@weakform/core';
export type { Approximation, Basis, Batch, Field, Indicator, LocalSystem, Quadrature, Values } from '@weakform/core';

// Solvers
export { andersonStep, DisjointSets, entryOf, multiplySparse, solveDense } from '@weakform/core';
export type { AssembledSystem, LinearSolver, Operator, SolverTeam, SparseMatrix } from '@weakform/core';
export type { Interpolation, Iterate, LevelSolution, NonlinearLevel } from '@weakform/core';

// Models
export { constantValue, expression, externalCall, variablesOf } from '@weakform/expression';
export type { Expression, Names } from '@weakform/expression';
export { boundaryParts, coupledVariable } from '@weakform/core';
export type { BalanceLaw, CoupledEquation, Force, ModelContext, Problem } from '@weakform/core';
export { directionOf, dot, idealGas, mixture, symbolicFlux, unknownsOf } from '@weakform/laws';
export { lawConditionSchema, readLawBoundary } from '@weakform/laws';

// Devices
export { contactSchema, deviceOptions, poseCoupledDevice, readDevice } from '@weakform/device';
export { dopingProfile, dopingProfileKeys, electronOptions, poseElectronDevice } from '@weakform/device';
export type { Carrier, CarrierState, Semiconductor } from '@weakform/core';
export type { CarrierEquations, Device, ElectronLaw, ElectronScaling, Scaling } from '@weakform/device';
export type { DopingProfile, DopingSample } from '@weakform/device';
