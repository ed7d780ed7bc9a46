import type { Plugin } from '@weakform/core';
import assemblerThreaded from '@weakform/plugin-assembler-threaded';
import contactCommon from '@weakform/plugin-contact-common';
import elementCrouzeixRaviart from '@weakform/plugin-element-crouzeix-raviart';
import elementLagrange from '@weakform/plugin-element-lagrange';
import elementRaviartThomas from '@weakform/plugin-element-raviart-thomas';
import fluxHll from '@weakform/plugin-flux-hll';
import fluxLaxFriedrichs from '@weakform/plugin-flux-lax-friedrichs';
import indicatorEnergy from '@weakform/plugin-indicator-energy';
import limiterTvb from '@weakform/plugin-limiter-tvb';
import materialCommon from '@weakform/plugin-material-common';
import meshFile from '@weakform/plugin-mesh-file';
import meshFreefem from '@weakform/plugin-mesh-freefem';
import meshGmsh from '@weakform/plugin-mesh-gmsh';
import meshGrid from '@weakform/plugin-mesh-grid';
import meshJunction from '@weakform/plugin-mesh-junction';
import meshMedit from '@weakform/plugin-mesh-medit';
import meshPolygon from '@weakform/plugin-mesh-polygon';
import meshQuadtree from '@weakform/plugin-mesh-quadtree';
import meshTriangle from '@weakform/plugin-mesh-triangle';
import meshVtk from '@weakform/plugin-mesh-vtk';
import mobilityCommon from '@weakform/plugin-mobility-common';
import modelBalanceLaw from '@weakform/plugin-model-balance-law';
import modelConvectionDiffusion from '@weakform/plugin-model-convection-diffusion';
import modelDriftDiffusion from '@weakform/plugin-model-drift-diffusion';
import modelEnergyTransport from '@weakform/plugin-model-energy-transport';
import modelEuler from '@weakform/plugin-model-euler';
import modelExtendedHydrodynamic from '@weakform/plugin-model-extended-hydrodynamic';
import modelHydrodynamic from '@weakform/plugin-model-hydrodynamic';
import modelTwoValley from '@weakform/plugin-model-two-valley';
import nonlinearGummel from '@weakform/plugin-nonlinear-gummel';
import nonlinearMultigrid from '@weakform/plugin-nonlinear-multigrid';
import nonlinearNewton from '@weakform/plugin-nonlinear-newton';
import nonlinearPicard from '@weakform/plugin-nonlinear-picard';
import preconditionerAmg from '@weakform/plugin-preconditioner-amg';
import preconditionerGmg from '@weakform/plugin-preconditioner-gmg';
import preconditionerIlu from '@weakform/plugin-preconditioner-ilu';
import quadratureGauss from '@weakform/plugin-quadrature-gauss';
import recombinationCommon from '@weakform/plugin-recombination-common';
import refinerSimplex from '@weakform/plugin-refiner-simplex';
import refinerUniform from '@weakform/plugin-refiner-uniform';
import schemeCentral from '@weakform/plugin-scheme-central';
import schemeDg from '@weakform/plugin-scheme-dg';
import schemeDifference from '@weakform/plugin-scheme-difference';
import schemeDivergenceFree from '@weakform/plugin-scheme-divergence-free';
import schemeEafe from '@weakform/plugin-scheme-eafe';
import schemeFittedReaction from '@weakform/plugin-scheme-fitted-reaction';
import schemeGalerkin from '@weakform/plugin-scheme-galerkin';
import schemeHybridFitted from '@weakform/plugin-scheme-hybrid-fitted';
import schemeMixed from '@weakform/plugin-scheme-mixed';
import schemeMixedFitted from '@weakform/plugin-scheme-mixed-fitted';
import schemeStabilised from '@weakform/plugin-scheme-stabilised';
import schemeUpwindBox from '@weakform/plugin-scheme-upwind-box';
import solverAuto from '@weakform/plugin-solver-auto';
import solverDirect from '@weakform/plugin-solver-direct';
import solverKrylov from '@weakform/plugin-solver-krylov';
import solverPetsc from '@weakform/plugin-solver-petsc';
import timeImplicit from '@weakform/plugin-time-implicit';
import timeSpaceTime from '@weakform/plugin-time-space-time';
import timeSspRk from '@weakform/plugin-time-ssp-rk';
import writerVtu from '@weakform/plugin-writer-vtu';

export const builtInPlugins: readonly Plugin[] = [
  assemblerThreaded,
  contactCommon,
  elementCrouzeixRaviart,
  elementLagrange,
  elementRaviartThomas,
  fluxHll,
  fluxLaxFriedrichs,
  indicatorEnergy,
  limiterTvb,
  materialCommon,
  meshFile,
  meshFreefem,
  meshGmsh,
  meshGrid,
  meshJunction,
  meshMedit,
  meshPolygon,
  meshQuadtree,
  meshTriangle,
  meshVtk,
  mobilityCommon,
  modelBalanceLaw,
  modelConvectionDiffusion,
  modelDriftDiffusion,
  modelEnergyTransport,
  modelEuler,
  modelExtendedHydrodynamic,
  modelHydrodynamic,
  modelTwoValley,
  nonlinearGummel,
  nonlinearMultigrid,
  nonlinearNewton,
  nonlinearPicard,
  preconditionerAmg,
  preconditionerGmg,
  preconditionerIlu,
  quadratureGauss,
  recombinationCommon,
  refinerSimplex,
  refinerUniform,
  schemeCentral,
  schemeDg,
  schemeDifference,
  schemeDivergenceFree,
  schemeEafe,
  schemeFittedReaction,
  schemeGalerkin,
  schemeHybridFitted,
  schemeMixed,
  schemeMixedFitted,
  schemeStabilised,
  schemeUpwindBox,
  solverAuto,
  solverDirect,
  solverKrylov,
  solverPetsc,
  timeImplicit,
  timeSpaceTime,
  timeSspRk,
  writerVtu,
];
