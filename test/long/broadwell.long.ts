// Table 1 of Liotta, Romano and Russo (1999): the order of the splitting, from the differences of successive meshes.
import { fileURLToPath } from 'node:url';
import { range, sample } from '@weakform/core';
import { expect, test } from 'vitest';
import { solved } from '../cases.js';

const example = fileURLToPath(new URL('../../examples/balance-laws/broadwell.yaml', import.meta.url));

async function densities(eps, cells) {
  let rho;
  const set = { 'constants.eps': eps, 'mesh.cells': [cells], 'time.steps': 3 * cells };
  const { fields } = await solved(example, { set, observer: (event) => (rho = event.fields?.rho ?? rho) });
  expect([fields.rho.integral / 20, fields.m.integral / 10.3]).toEqual([1, 1].map((one) => expect.closeTo(one, 11)));
  const centres = range(cells).map((k) => [(20 * (k + 0.5)) / cells]);
  return sample(rho, centres).map(([value]) => value);
}

const difference = (coarse, fine) =>
  coarse.reduce((sum, value, k) => sum + Math.abs(value - (fine[2 * k] + fine[2 * k + 1]) / 2), 0) / coarse.length;

// The printed rate, how near it must be met, and the rate of a separate code for the same scheme.
test.each([
  [1e2, 2.22183, 0.3, 2.008],
  [1, 2.13676, 0.3, 1.921],
  [1e-2, 1.22621, 0.15, 1.123],
  [1e-4, 1.00854, 0.05, 0.998],
  [1e-8, 1.00829, 0.05, 0.997],
])('with a mean free path of %d, the L1 rate is near %d', async (eps, printed, slack, separate) => {
  const [a, b, c] = [await densities(eps, 200), await densities(eps, 400), await densities(eps, 800)];
  const rate = Math.log2(difference(a, b) / difference(b, c));
  expect(Math.abs(rate - printed)).toBeLessThan(slack);
  expect(rate).toBeCloseTo(separate, 2);
});
