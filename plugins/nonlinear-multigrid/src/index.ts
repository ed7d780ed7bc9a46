import { InputError, iterationOptions, type Plugin, provide } from '@weakform/core';
import { NestedIteration } from './nesting.js';

const multigrid = provide('nonlinear-solver', {
  name: 'multigrid',
  description:
    'Full approximation multigrid for the steady state of drift-diffusion. It factorises only on a coarse mesh.',
  options: iterationOptions(
    { tolerance: 1e-9, maxIterations: 500 },
    'cycles after which a finer coarsest mesh is tried',
    'The change in one cycle at which to stop: relative in a density, and in thermal voltages.',
  ),
  create: (limits, host) => ({
    solve() {
      throw new InputError('multigrid is for drift-diffusion. Leave "nonlinear" out.', host.path);
    },
    solveLevels: (levels, monitor) =>
      new NestedIteration(levels, limits, host.create('nonlinear-solver', 'newton'), monitor).solve(),
  }),
});

const plugin: Plugin = { name: 'nonlinear-multigrid', provides: [multigrid] };
export default plugin;
