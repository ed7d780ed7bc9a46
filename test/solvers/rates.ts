// Bachmann's measure: the mean over i of (|r_i|² / |r_0|²)^(1/i), for cycles on their own from an arbitrary start.
import { multiplySparse, provide, range } from '@weakform/core';

/** A solver that only measures, and reports the rate of ten cycles as its residual. */
export const rateMeter = (cycle) => ({
  name: 'rate-meter',
  provides: [
    provide('solver', {
      name: 'rate',
      description: 'Measures the rate of gmg.',
      create: (_, host) => ({
        async prepare(operator, monitor) {
          const inverse = await host.create('preconditioner', { type: 'gmg', cycle }).prepare(operator, monitor);
          const error = new Float64Array(operator.matrix.size).map((_, i) => ((i + 1) ** 2 * Math.SQRT2) % 1);
          const [r, z] = [error.slice(), error.slice()];
          const squares = range(11).map(() => {
            multiplySparse(operator.matrix, error, r);
            inverse.apply(r, z);
            z.forEach((change, i) => (error[i] -= change));
            return r.reduce((sum, value) => sum + value ** 2, 0);
          });
          const residual = range(10).reduce((sum, i) => sum + (squares[i + 1] / squares[0]) ** (1 / (i + 1)), 0) / 10;
          return { solve: async () => ({ type: 'rate', iterations: 10, residual }) };
        },
      }),
    }),
  ],
});
