// The meshes of a study, each with its problem posed. Every scheme runs on the same ones.
import * as z from 'zod';
import {
  checkMeshFits,
  expandChoice,
  type Host,
  InputError,
  type Mesh,
  type MeshContext,
  type MeshSource,
  type Monitor,
  type Refinement,
  validate,
} from '@weakform/core';
import { recordDescent } from './ancestry.js';
import type { Settings } from './case.js';
import type { Environment } from './environment.js';
import { type Methods, pose, type PosedProblem } from './methods.js';

export interface Level {
  readonly problem: PosedProblem;
  readonly seconds: number;
  readonly warnings: readonly string[];
}

function halved(mesh: Mesh, host: Host): Refinement {
  const refiner = host.create('refiner', 'uniform');
  const reason = refiner.refusal?.(mesh);
  if (reason !== undefined) throw new InputError(`cannot halve the cells: ${reason}.`, ['mesh']);
  return refiner.refine(mesh, new Int8Array(mesh.cellCount).fill(1));
}

/** The source of a case's mesh, and what it sees of the model. */
export function meshSourceOf(settings: Settings, host: Host): { source: MeshSource; model?: MeshContext['model'] } {
  const source = host.create('mesh', settings.mesh, ['mesh']);
  if (!source.modelKeys) return { source };
  // Made here only to check its name and options.
  host.create('model', settings.model, ['model']);
  const given = expandChoice(settings.model);
  const provider = host.providers('model').find(({ name }) => name === given.type);
  const options = validate(z.object(provider?.options ?? {}), given, ['model']);
  return { source, model: Object.fromEntries(source.modelKeys.map((key) => [key, options[key]])) };
}

export async function buildLevels(
  settings: Settings,
  { model }: Methods,
  count: number,
  environment: Environment,
  progress: Monitor['progress'],
): Promise<Level[]> {
  const { host, files, memory } = environment;
  const { source, model: seen } = meshSourceOf(settings, host);
  const warnings: string[] = [];
  const context: MeshContext = {
    files,
    memory,
    constants: settings.constants,
    model: seen,
    monitor: { progress, warn: (message) => void warnings.push(message) },
  };
  const levels: Level[] = [];
  const last = settings.refine + count - 1;
  let mesh: Mesh | undefined;
  let started = performance.now();
  for (let level = 0; level <= last; level++) {
    await progress('meshing', level / (last + 1));
    if (!mesh) {
      mesh = await source.load(context);
      if (last > 0)
        checkMeshFits(mesh.cellCount * 2 ** (mesh.dimension * last), mesh.cell.vertices.length, memory, [
          count > 1 ? 'levels' : 'refine',
        ]);
    } else {
      const own = await source.loadRefined?.(level, context);
      const finer: Pick<Refinement, 'mesh'> & Partial<Refinement> = own ? { mesh: own } : halved(mesh, host);
      recordDescent(mesh, finer.mesh, finer.parents);
      mesh = finer.mesh;
    }
    if (level < settings.refine) continue;
    const seconds = (performance.now() - started) / 1000;
    levels.push({ problem: pose(model, settings, mesh, context.monitor), seconds, warnings: [...warnings] });
    started = performance.now();
  }
  return levels;
}

/** The same meshes, with the problem posed under other constants. */
export const posedAgain = (
  levels: readonly Level[],
  settings: Settings,
  { model }: Methods,
  progress: Monitor['progress'],
): Level[] =>
  levels.map((level) => {
    const warnings = new Set(level.warnings);
    const problem = pose(model, settings, level.problem.equation.mesh, {
      progress,
      warn: (message) => void warnings.add(message),
    });
    return { problem, seconds: 0, warnings: [...warnings] };
  });
