// The conjugate gradient method (Hestenes and Stiefel 1952), with no preconditioner.
import { multiplySparse, provide, SolveError, z } from 'weakform/plugin';

/** @type {(a: Float64Array, b: Float64Array) => number} */
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

const solver = provide('solver', {
  name: 'NAME',
  description: 'Plain conjugate gradients.',
  options: { tolerance: z.number().positive().default(1e-10).describe('The relative residual to reach.') },
  create: ({ tolerance }) => ({
    async prepare({ matrix, symmetric }) {
      if (!symmetric) throw new SolveError('NAME needs a symmetric matrix.');
      return {
        async solve(b, x, monitor) {
          const image = new Float64Array(matrix.size);
          const scale = Math.sqrt(dot(b, b)) || 1;
          const direction = new Float64Array(matrix.size);
          let previous = Infinity;
          for (let iterations = 0; iterations < 10 * matrix.size; iterations++) {
            multiplySparse(matrix, x, image);
            const r = b.map((value, i) => value - image[i]);
            const square = dot(r, r);
            const residual = Math.sqrt(square) / scale;
            if (residual <= tolerance) return { type: 'NAME', iterations, residual };
            direction.forEach((value, i) => (direction[i] = r[i] + (square / previous) * value));
            multiplySparse(matrix, direction, image);
            const step = square / dot(direction, image);
            direction.forEach((value, i) => (x[i] += step * value));
            previous = square;
            await monitor.progress('solving');
          }
          throw new SolveError('NAME did not converge.');
        },
      };
    },
  }),
});

export default { name: 'NAME', weakform: '^VERSION', provides: [solver] };
