// Runs schemes on a case, and tells of it in one stream of events.
import { Observable } from 'rxjs';
import { type Choice, type Equation, InputError, type Monitor, type Path } from '@weakform/core';
import { abreast } from './abreast.js';
import { adaptively, adaptivityOn } from './adapt.js';
import { attempt, type Entry, type Plan, type Series, type Step, type Study } from './attempt.js';
import { type Settings, withConstants } from './case.js';
import type { Environment } from './environment.js';
import { fileNamer } from './file-names.js';
import { buildLevels, type Level, meshSourceOf, posedAgain } from './levels.js';
import { labelOf, methodsOf } from './methods.js';
import { pacer } from './pacing.js';
import { withRates } from './rates.js';
import type { Run, StudyEvent } from './result.js';
import { dependsOnChange, sweepCsv, sweepPoints } from './sweep.js';

const usualSchemes = { 'convection-diffusion': 'galerkin', 'balance-law': 'dg', coupled: 'eafe' };

function entriesOf({ settings, plan, environment: { host } }: Study, kind: Equation['kind']): Entry[] {
  const law = kind === 'balance-law';
  const entry = (choice: Choice, path: Path): Entry => ({
    choice,
    scheme: host.create('scheme', choice, path),
    label: labelOf(choice),
  });
  if (plan.command === 'run') return [entry(settings.scheme ?? usualSchemes[kind], ['scheme'])];
  const entries = (settings.compare ?? host.providers('scheme').map(({ name }) => name)).map((choice, k) =>
    entry(choice, ['compare', k]),
  );
  return settings.compare ? entries : entries.filter(({ scheme }) => (law ? scheme.balanceLaw : !scheme.lawsOnly));
}

async function onLevels(series: Series, levels: readonly Level[], onLevel: (depth: number) => void): Promise<Run[]> {
  const { plan, methods, progress } = series;
  const steps: Step[] = [];
  for (const [depth, level] of levels.entries()) {
    onLevel(depth);
    const step = await attempt(series, level, plan.command === 'compare' ? { level: depth } : {});
    steps.push(step);
    if (!step.fields) continue;
    series.announce(step);
    await series.save(step);
  }
  return withRates(steps, { quadrature: methods.quadrature, monitor: { progress, warn: () => undefined } });
}

/** Refuses parts of a case that make sense alone, but not together. */
function checkCombination({ settings, environment }: Study, levels: number): void {
  if (settings.adapt && levels > 1)
    throw new InputError('each scheme adapts its own meshes, so there are no levels. Leave out one of the two.', [
      'adapt',
    ]);
  if (environment.restart && !settings.time)
    throw new InputError(`${environment.restart.name} cannot restart this case, which has no "time".`);
  if (environment.restart && settings.sweep)
    throw new InputError('a restart file is of one run. Leave out the sweep, and give the constants their values.', [
      'sweep',
    ]);
}

async function conduct(
  study: Study,
  emit: (event: StudyEvent) => void,
  pause: ReturnType<typeof pacer>,
): Promise<Run[]> {
  const { settings, plan, environment, methods } = study;
  const { host } = environment;
  // Which are the usual schemes is known only with the equation. Those that the case names are checked before that.
  let entries = entriesOf(study, 'convection-diffusion');
  const writers = settings.output.map((choice, k) => host.create('writer', choice, ['output', k]));
  // Made here only to check its options before any long work.
  host.create('solver', settings.solver, ['solver']);

  const count = plan.command === 'compare' ? plan.levels : 1;
  checkCombination(study, count);
  const points = settings.sweep ? sweepPoints(settings.sweep, settings.constants) : [undefined];
  const nameOf = fileNamer(count);
  const current = { scheme: entries[0].label, run: 1, runs: entries.length * count };
  const progress: Monitor['progress'] = (activity, fraction) =>
    pause(() => emit({ type: 'progress', ...current, activity, fraction }));
  const outlets: Omit<Series, keyof (Study & Entry) | 'trail'> = {
    progress,
    stemOf: (run) => nameOf(run, 'pvd').slice(0, -'.pvd'.length),
    announce: (step) => emit({ type: 'solved', ...step }),
    async save({ run, mesh, fields }) {
      for (const writer of writers) await environment.save?.(nameOf(run, writer.extension), writer.write(mesh, fields));
    },
  };
  const first = withConstants(settings, points[0]);
  const firstLevels = await buildLevels(first, methods, count, environment, progress);
  entries = entriesOf(study, firstLevels[0].problem.equation.kind);
  current.runs = entries.length * points.length * count;
  const meshInputs = [settings.mesh, meshSourceOf(settings, host).model];
  const solve = abreast(study, entries, firstLevels);
  const runs: Run[] = [];
  for (const [index, entry] of entries.entries()) {
    const trail = new WeakMap();
    let [own, levels] = [first, firstLevels];
    for (const [place, sweep] of points.entries()) {
      const onLevel = (depth: number): void =>
        void Object.assign(current, { scheme: entry.label, run: (index * points.length + place) * count + depth + 1 });
      onLevel(0);
      if (place > 0) {
        const { constants } = own;
        own = withConstants(settings, sweep);
        levels = dependsOnChange(meshInputs, constants, own.constants)
          ? await buildLevels(own, methods, count, environment, progress)
          : posedAgain(levels, own, methods, progress);
      }
      const series = { ...study, ...entry, ...outlets, settings: own, sweep, trail, solve };
      const adaptivity =
        settings.adapt && !settings.time && adaptivityOn(levels[0].problem.equation.mesh, settings.adapt, host);
      runs.push(
        ...(await (adaptivity ? adaptively(series, levels[0], adaptivity) : onLevels(series, levels, onLevel))),
      );
    }
  }
  if (settings.sweep) await environment.save?.('sweep.csv', [new TextEncoder().encode(sweepCsv(runs))]);
  return runs;
}

/** Starts on subscription, ends with a `done` event, and stops soon after its listener leaves. */
export function study(settings: Settings, plan: Plan, environment: Environment): Observable<StudyEvent> {
  return new Observable((listener) => {
    const methods = methodsOf(settings, environment.host);
    conduct(
      { settings, plan, environment, methods },
      (event) => listener.next(event),
      pacer(() => listener.closed),
    ).then(
      (runs) => {
        listener.next({ type: 'done', result: { runs } });
        listener.complete();
      },
      (error: unknown) => listener.closed || listener.error(error),
    );
  });
}
