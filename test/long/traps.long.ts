import { expect, test } from 'vitest';
import { solved } from '../cases.js';
import { off, Vt } from '../devices/cases.js';
import { lit } from '../devices/lit.js';

test('the occupation follows its rate equation, at the order of the time method', async () => {
  const { fields: dark } = await solved({ ...lit(), time: undefined });
  const [n1, p1] = [1e10 * Math.exp(0.1 / Vt), 1e10 * Math.exp(-0.1 / Vt)];
  const slopes = (t, [n, p, f]) => {
    const [G, Un, Up] = [1e23 * Math.sin(1e8 * t) ** 2, 1e-8 * (n * (1 - f) - n1 * f), 3e-9 * (p * f - p1 * (1 - f))];
    return [G - 5e15 * Un, G - 5e15 * Up, Un - Up];
  };
  let state = [dark.electrons, dark.holes, dark.deepOccupation].map(({ probes }) => probes[0]);
  for (let k = 0, h = 5e-12; k < 6000; k++) {
    const half = slopes(k * h, state).map((slope, i) => state[i] + (h / 2) * slope);
    state = slopes((k + 0.5) * h, half).map((slope, i) => state[i] + h * slope);
  }
  for (const [method, order, fewest, bound] of [
    ['backward-euler', 1, 10, 0.02],
    ['bdf2', 2, 40, 1e-4],
  ] as const) {
    const errors = [];
    for (const steps of [fewest, 2 * fewest])
      errors.push(off((await solved(lit(method, steps))).fields.deepOccupation.probes[0], state[2]));
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(order - 0.2);
    expect(errors[1]).toBeLessThan(bound);
  }
});
