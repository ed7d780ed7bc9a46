// npm run bench [-- SUITE ...]. Every figure is a ratio to a reference from the same run, so that it means something on
// any machine. The status is 1 if a target is missed.
import { textTable } from '@weakform/report';
import type { Suite } from './measure.js';
import { adaptivity } from './suites/adaptivity.js';
import { assembly } from './suites/assembly.js';
import { devices } from './suites/devices.js';
import { direct } from './suites/direct.js';
import { euler } from './suites/euler.js';
import { hydrodynamic } from './suites/hydrodynamic.js';
import { freefem } from './suites/freefem.js';
import { unstructured } from './suites/unstructured.js';
import { dolfinx } from './suites/dolfinx.js';
import { growth, iterations } from './suites/multigrid.js';
import { nonlinearMultigrid } from './suites/nonlinear-multigrid.js';
import { reading } from './suites/reading.js';
import { stepping } from './suites/stepping.js';
import { threads } from './suites/threads.js';
import { startup } from './suites/startup.js';

const suites = new Map<string, Suite>(
  Object.entries({
    dolfinx,
    unstructured,
    direct,
    threads,
    freefem,
    iterations,
    growth,
    assembly,
    adaptivity,
    devices,
    'nonlinear-multigrid': nonlinearMultigrid,
    stepping,
    euler,
    hydrodynamic,
    reading,
    startup,
  }),
);

for (const name of process.argv.length > 2 ? process.argv.slice(2) : suites.keys()) {
  const suite = suites.get(name);
  if (!suite) throw new Error(`no suite "${name}". There are: ${[...suites.keys()].join(', ')}.`);
  console.log(`\n${name}: ${suite.title}\n`);
  const rows = Array.from(suite.run(), ({ name: what, ours, reference, target }) => {
    const missed = target !== undefined && !(ours / reference <= target);
    if (missed) process.exitCode = 1;
    const figures = [ours, reference].map((figure) => String(Number(figure.toPrecision(3))));
    return [what, ...figures, (ours / reference).toFixed(2), target?.toFixed(2) ?? '', missed ? 'missed' : ''];
  });
  console.log(textTable({ header: ['what', 'ours', 'reference', 'ratio', 'target', ''], rows, words: [0, 5] }));
}
