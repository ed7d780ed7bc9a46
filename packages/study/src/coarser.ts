// The same scheme on the coarser meshes of a hierarchy.
import {
  type AssemblyContext,
  type CoarseLevel,
  constraintsOf,
  type ConvectionDiffusion,
  type Discretisation,
  floatingPart,
  forEachCell,
  gaussRule,
  isInputError,
  type Mesh,
  prolongations,
  reduce,
  type Rung,
  silentMonitor,
  unityOf,
} from '@weakform/core';
import { ancestorOf } from './ancestry.js';
import { pose } from './methods.js';
import { onlySpace, operatorOf } from './operator.js';
import type { Task } from './solve.js';

interface Discretised {
  readonly equation: ConvectionDiffusion;
  readonly discretisation: Discretisation;
}

/** The size of the diffusion at the centre of each cell, kept above zero. */
function conductivitiesOf({ mesh, diffusion }: ConvectionDiffusion): Float64Array {
  const sizes = new Float64Array(mesh.cellCount).fill(1e-100);
  forEachCell(mesh, gaussRule(mesh.cell, 0), (batch) => {
    const tensor = diffusion.at(batch);
    for (let k = 0; k < tensor.components; k++)
      for (let lane = 0; lane < batch.count; lane++) sizes[batch.cells[lane]] += Math.abs(tensor.get(lane, 0, k));
  });
  return sizes;
}

function rungOf({ equation, discretisation }: Discretised): Rung | undefined {
  const { form } = discretisation;
  const space = onlySpace(form);
  const held = constraintsOf(form).dofs;
  return (
    space && { space, held, conductivities: conductivitiesOf(equation), weights: discretisation.transferWeights?.() }
  );
}

/** Undefined if the mesh is too coarse for the case, as when `where` picks none of its facets. */
function discretisedOn(mesh: Mesh, { scheme, settings, methods }: Task): Discretised | undefined {
  try {
    const { equation } = pose(methods.model, settings, mesh, silentMonitor);
    return equation.kind === 'convection-diffusion'
      ? { equation, discretisation: scheme.discretise(equation, methods.quadrature) }
      : undefined;
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

/** Undefined if there is no coarser mesh, or the problem on it has no unknowns or no unique solution. */
export async function coarserLevel(task: Task, above: Discretised): Promise<CoarseLevel | undefined> {
  const { methods, monitor, environment } = task;
  const ancestor = ancestorOf(above.equation.mesh);
  const below = ancestor && discretisedOn(ancestor.mesh, task);
  if (!below) return undefined;
  const [coarse, fine] = [below, above].map(rungOf);
  if (!coarse || !fine) return undefined;
  const { form } = below.discretisation;
  const context: AssemblyContext = { quadrature: methods.quadrature, monitor, memory: environment.memory };
  const system = reduce(await methods.assembler.assemble(form, context), constraintsOf(form));
  if (system.matrix.size === 0 || floatingPart(system.matrix, system.restrict(unityOf(coarse.space)))) return undefined;
  return {
    operator: { ...operatorOf(form, system), coarser: () => coarserLevel(task, below) },
    ...prolongations(coarse, fine, ancestor.parents()),
  };
}
