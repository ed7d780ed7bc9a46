import { expect, test } from 'vitest';
import { range } from '@weakform/core';
import { total } from '../cases.js';
import { example, line, off, q, swept, Vt } from '../devices/cases.js';
import { fermi, hot, smooth, states } from '../devices/hot.js';

/** By the trapezoidal rule in sqrt(y), for orders that are half an odd number, and nearly so for whole ones. */
function F(order, eta) {
  const integral = (at) =>
    range(2000).reduce(
      (sum, k) => sum + ((k + 0.5) / 200) ** (2 * order + 1) / (Math.exp(((k + 0.5) / 200) ** 2) + at),
      0,
    );
  return (Math.exp(eta) * integral(Math.exp(eta))) / integral(0);
}

function levelAt(n, T = 300) {
  let eta = 0;
  for (let k = 0; k < 12; k++)
    eta += (Math.log(n / states / (T / 300) ** 1.5 / F(0.5, eta)) * F(0.5, eta)) / F(-0.5, eta);
  return eta;
}

test("the fluxes and the relaxation of a degenerate gas are those of Cole's coefficients", async () => {
  const [r, h, x] = [-0.5, 0.3 / 600, 0.15];
  const model = { ...fermi, doping: smooth, scatteringExponent: r, energyRelaxationTime: '1e-13 + 2e-12 * energy' };
  const probes = [x - h, x, x + h, x - h / 2, x + h / 2];
  const [{ fields, current }] = await swept(hot(line(0.3, 600), model, [-0.3], { probes }));
  const slope = ([before, , after]) => (after - before) / (2e-4 * h);
  const [psi, n, T] = [fields.potential, fields.density, fields.temperature].map(({ probes }) => probes.slice(0, 3));
  const energy = (density, K) => (1.5 * Vt * (K / 300) * F(1.5, levelAt(density, K))) / F(0.5, levelAt(density, K));
  const W = range(3).map((k) => q * n[k] * energy(n[k], T[k]));
  const [eta, mobility, k] = [levelAt(n[1], T[1]), 1350 * (T[1] / 300) ** r, Vt / 300];
  const ratio = (a, b) => F(a, eta) / F(b, eta);
  const flux = (theta, alpha, beta, gamma) =>
    mobility * (alpha * theta[1] * slope(psi) + k * beta * T[1] * slope(theta) + k * gamma * theta[1] * slope(T));
  const e = (r + 2.5) * ratio(r + 1.5, r + 0.5);
  const J = q * flux(n, -1, ratio(0.5, -0.5), e - 1.5 * ratio(0.5, -0.5));
  const heat = (r + 2.5) * (2.5 * ratio(r + 1.5, r + 0.5) - (r + 3.5) * ratio(r + 2.5, r + 0.5) * ratio(0.5, 1.5));
  const s = (2 / 3) * flux(W, e * ratio(0.5, 1.5), -e, heat);
  const [left, right] = fields.energyFlux.probes.slice(3).flat();
  const xi = energy(n[1], T[1]);
  const loss = (q * n[1] * (xi - energy(n[1], 300))) / (1e-13 + 2e-12 * xi);
  expect(T[1]).toBeGreaterThan(330);
  expect(off(current.xmin, J)).toBeLessThan(3e-4);
  expect(off((left + right) / 2, s)).toBeLessThan(3e-4);
  expect(off((right - left) / (1e-4 * h) + loss, -J * slope(psi))).toBeLessThan(1e-3);
});

test('2D, 3D, gummel, galerkin and steps in time agree with the plain run', async () => {
  const run = async (mesh, rest = {}) => (await swept(hot(mesh, { doping: smooth }, [0.1], rest)))[0].current.xmin;
  const bar = (dimension) => ({
    type: 'grid',
    max: [0.3, 0.01, 0.01].slice(0, dimension),
    cells: [30, 1, 1].slice(0, dimension),
  });
  const J = await run(bar(1));
  const stepped = {
    time: { end: 1e-10, steps: 6 },
    boundary: { xmin: { ohmic: 't > 0 ? V : 0' }, xmax: { ohmic: 0 } },
  };
  expect(off(await run(bar(1), { nonlinear: 'gummel' }), J)).toBeLessThan(1e-7);
  expect(off(await run(bar(1), stepped), J)).toBeLessThan(1e-7);
  expect(off(await run(bar(1), { scheme: 'galerkin' }), J)).toBeLessThan(0.01);
  expect(off(await run(bar(2)), 1e-6 * J)).toBeLessThan(1e-3);
  expect(off(await run(bar(3)), 1e-12 * J)).toBeLessThan(1e-3);
});

test('the current of the MESFET saturates, as its electrons heat up', async () => {
  const [low, , middle, high] = await swept(example('mesfet'));
  expect(off(high.current.drain, middle.current.drain)).toBeLessThan(0.02);
  expect(middle.current.drain / low.current.drain).toBeGreaterThan(1.5);
  expect(high.fields.temperature.integral).toBeGreaterThan(2 * low.fields.temperature.integral);
  expect(Math.abs(total(high.current) / high.current.drain)).toBeLessThan(1e-12);
});
