// Coupled equations on ever coarser meshes, for a nonlinear solver that works on levels.
import {
  cached,
  type CoupledEquations,
  type Host,
  InputError,
  isInputError,
  type Mesh,
  silentMonitor,
} from '@weakform/core';
import { ancestorOf } from './ancestry.js';
import { coarserLattice } from './lattice.js';
import { type CoupledProblem, pose } from './methods.js';
import type { Task } from './solve.js';

/** By dimension: a mesh with no more vertices costs little to solve on, and a coarser one would show too little. */
const fewVertices = [24, 300, 500];
/** A mesh that keeps more than this share of the vertices is not worth a level. */
const mostShare = 0.85;

const coarserMeshes = new WeakMap<Mesh, { readonly mesh?: Mesh }>();

function merged(mesh: Mesh, host: Host): Mesh | undefined {
  const refiner = host.create('refiner', 'quadtree');
  return refiner.refusal?.(mesh) ? undefined : refiner.refine(mesh, new Int8Array(mesh.cellCount).fill(-1)).mesh;
}

function coarserMesh({ mesh, equations }: CoupledEquations, host: Host): Mesh | undefined {
  const parts = equations.flatMap(({ boundary }) => boundary.map(({ sides }) => sides));
  const coarse = coarserLattice(mesh, parts) ?? merged(mesh, host) ?? ancestorOf(mesh)?.mesh;
  return coarse && coarse.vertices.count <= mostShare * mesh.vertices.count ? coarse : undefined;
}

/** Undefined if there is no coarser mesh, or it is too coarse for the case, as when `where` picks none of its facets. */
function below(
  fine: CoupledEquations,
  { methods, settings, environment }: Task<CoupledProblem>,
): CoupledEquations | undefined {
  const { mesh } = cached(coarserMeshes, fine.mesh, () => ({ mesh: coarserMesh(fine, environment.host) }));
  try {
    const equation = mesh && pose(methods.model, settings, mesh, silentMonitor).equation;
    return equation?.kind === 'coupled' ? equation : undefined;
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

const refusal = (reason: string): InputError =>
  new InputError(`this solver works on coarser meshes too, ${reason}.`, ['nonlinear']);

export function coarserEquations(task: Task<CoupledProblem>): CoupledEquations[] {
  const { mesh } = task.problem.equation;
  if (task.settings.time) throw refusal('and finds steady states only. Use newton');
  if (!mesh.cell.simplex || mesh.periodic || mesh.geometry.order > 1)
    throw refusal('and needs straight simplices with no periodic sides. Use newton');
  const levels: CoupledEquations[] = [];
  for (let next = below(task.problem.equation, task); next; next = below(next, task)) {
    levels.push(next);
    if (next.mesh.vertices.count <= fewVertices[mesh.dimension - 1]) break;
  }
  if (levels.length === 0)
    throw refusal('and finds none that holds all the contacts. Use a finer grid or quadtree, "refine", or newton');
  return levels;
}
