import { device, line } from './cases.js';

export const deep = { type: 'acceptor', density: 5e15, energy: 0.1, electronCapture: 1e-8, holeCapture: 3e-9 };

/** Far from its contacts, a bar under uniform light has no flows. */
export const lit = (method, steps, rest = {}) => ({
  ...device(line(1e4, 4), { doping: 1e15, traps: { deep }, generation: '1e23 * sin(1e8 * t)^2' }, [0]),
  sweep: undefined,
  time: { end: 3e-8, steps, method },
  probes: [5e3],
  ...rest,
});
