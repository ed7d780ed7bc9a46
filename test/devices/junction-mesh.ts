// What the quick and the long tests of graded meshes share.
import { expect } from 'vitest';
import { device, swept } from './cases.js';

export const junction = (max, cells, rest = {}) => ({ type: 'junction', max, cells, ...rest });

/**
 * In a short bar and in one 300 times as long, the potential at a junction near x = 0 converges at second order. On 100
 * cells its error is under the same bound, and far under that of even cells.
 */
export async function expectResolved(doping, bound) {
  const probes = Array.from({ length: 121 }, (_, k) => (k - 40) / 200);
  const potential = async (mesh) => (await swept(device(mesh, { doping }, [0], { probes })))[0].fields.potential.probes;
  const grading = ['0.5 + 2*(s - 0.5)*abs(s - 0.5)'];
  const exact = await potential({ type: 'grid', min: [-1], cells: [1000], grading });
  for (const [length, gain] of [
    [4, 10],
    [1200, 100],
  ]) {
    const errorOn = async (type, cells) => {
      const found = await potential({ type, min: [-0.43 * length], max: [0.57 * length], cells: [cells] });
      return Math.max(...found.map((value, k) => Math.abs(value - exact[k])));
    };
    const error = await errorOn('junction', 100);
    expect(error).toBeLessThan(bound);
    expect(await errorOn('junction', 25)).toBeGreaterThan(9 * error);
    expect(await errorOn('grid', 100)).toBeGreaterThan(gain * error);
  }
}
