// The equations of van Roosbroeck (1950), in the scaling of `deviceEquations`:
//
//   -div(eps grad psi) = p - n + C
//   dn/dt - div(Dn (grad n - n grad psi)) = G - R
//   dp/dt - div(Dp (grad p + p grad psi)) = G - R,   D = mobility k T / q.
import { type Carrier, type CarrierState, type CoupledEquation, fluxOf, slopeOf } from '@weakform/core';
import { type Carriers, type Device, type Scaling, sizeOf } from '@weakform/device';
import { variable } from '@weakform/expression';
import { type Trap, trapping } from './traps.js';

/** The sign of each carrier's charge. */
const signs = { electron: -1, hole: 1 };

function stateOf(scaling: Scaling, carrier: Carrier): CarrierState {
  const { axes } = scaling;
  const [name, z] = [`${carrier}s`, signs[carrier]];
  const pull = axes.map((axis) =>
    scaling.law('Vt / L * (slope + z * own)', { z, slope: slopeOf('potential', axis), own: slopeOf(name, axis) }),
  );
  const flux = axes.map((axis) => scaling.law('N * L * flux', { flux: fluxOf(name, axis) }));
  return {
    density: scaling.law('N * exp(own)', { own: variable(name) }),
    field: sizeOf(pull, 1),
    flux: sizeOf(flux, 1e-100),
  };
}

export function driftDiffusion(device: Device, traps: readonly Trap[], scaling: Scaling): Carriers {
  const states = { electron: stateOf(scaling, 'electron'), hole: stateOf(scaling, 'hole') };
  const R = device.recombination(states);
  const { fixed, captured, locals, outputs } = trapping(traps, device, states);
  function continuity(carrier: Carrier): CoupledEquation {
    const z = signs[carrier];
    const mobility = device.mobility(carrier, states[carrier].field);
    return {
      ...scaling.continuity(carrier, (psi) => scaling.law('log(ni / N) - z * psi', { z, psi })),
      diffusion: device.materials.inside(scaling.law('mobility * (Vt / L^2)', { mobility }), 1),
      potential: scaling.law('z * potential', { z }),
      source: scaling.law('(generation - R - captured) / N', { R, captured: captured[carrier] }),
    };
  }
  return {
    charge: scaling.law('exp(p) - exp(n) + fixed / N', { p: variable('holes'), n: variable('electrons'), fixed }),
    equations: [continuity('electron'), continuity('hole')],
    locals,
    outputs: {
      electrons: { like: 'electrons', value: states.electron.density },
      holes: { like: 'holes', value: states.hole.density },
      ...outputs,
    },
  };
}
