import { solve, type Suite } from '../measure.js';

const model = {
  type: 'drift-diffusion',
  lengthUnit: 'um',
  material: 'silicon',
  srh: { electronLifetime: 1e-7, holeLifetime: 1e-7 },
};

function diode(cells: readonly number[], biases: readonly number[]): object {
  const squared = ['x^2', 'y^2', 'z^2'].slice(0, cells.length).join(' + ');
  return {
    constants: { V: 0 },
    mesh: { type: 'grid', max: cells.map(() => 2), cells },
    model: { ...model, doping: `1e16 - 1e18*exp(-(${squared})/0.1)` },
    boundary: { anode: { where: `x < 1e-9 && ${squared} < 0.0625`, ohmic: 'V' }, xmax: { ohmic: 0 } },
    sweep: { V: biases },
  };
}

const sweep = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
const cases = Object.entries({
  '4096 cells in 1D, at -5 V': diode([4096], [-5]),
  '4096 cells in 1D, six biases': diode([4096], sweep),
  '64² boxes, six biases': diode([64, 64], sweep),
  '64² boxes, at -5 V': diode([64, 64], [-5]),
  '192² boxes, at -5 V': diode([192, 192], [-5]),
  '24³ boxes, at -5 V': diode([24, 24, 24], [-5]),
});

export const nonlinearMultigrid: Suite = {
  title: "Diodes by nonlinear multigrid, against Newton's method; whole processes on one thread",
  *run() {
    for (const [name, study] of cases) {
      const [ours, reference] = ['multigrid', 'newton'].map((nonlinear) => solve({ ...study, nonlinear }));
      yield { name: `${name}: seconds`, ours: ours.seconds, reference: reference.seconds };
      yield { name: `${name}: megabytes`, ours: ours.megabytes, reference: reference.megabytes };
    }
  },
};
