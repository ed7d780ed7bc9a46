import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { device, off, srh, swept } from './cases.js';

export const ownExample = (name) => fileURLToPath(new URL(`../../examples/multigrid/${name}.yaml`, import.meta.url));

/** What turns the example of Adams and Ascher into their test 1. */
export const firstTest = {
  'model.doping': 'x < 0 ? 1e18 : -1e12',
  'constants.lambda2': 4e-7,
  'constants.delta2': 1e-7,
};

export const roundDiode = (mesh, biases, rest = {}) =>
  device(mesh, { doping: 'hypot(x, y) < 1 ? -1e18 : 1e16', srh }, biases, {
    boundary: { anode: { where: 'x < 1e-9 && y < 0.5', ohmic: 'V' }, cathode: { where: 'y > 2 - 1e-9', ohmic: 0 } },
    ...rest,
  });

/** The runs of a case by multigrid, which must have the fields and currents of Newton's method. */
export async function againstNewton(study, set = {}) {
  const by = (nonlinear) => swept(study, { set: { ...set, nonlinear } });
  const [ours, theirs] = [await by('multigrid'), await by('newton')];
  expect(ours).toHaveLength(theirs.length);
  ours.forEach(({ nonlinear, current, fields }, k) => {
    expect(nonlinear.type).toBe('multigrid');
    for (const name of ['potential', 'electrons', 'holes'])
      expect(off(fields[name].l2, theirs[k].fields[name].l2)).toBeLessThan(1e-7);
    for (const [name, wanted] of Object.entries(theirs[k].current))
      expect(Math.abs(current[name] - wanted)).toBeLessThanOrEqual(1e-7 * Math.abs(wanted) + 1e-20);
  });
  return ours;
}
