// Devices in one dimension that hold electrons alone, between ohmic contacts. A model gives only how they move.
import {
  forEachCell,
  gaussRule,
  type Host,
  InputError,
  type ModelContext,
  numberFrom,
  type Path,
} from '@weakform/core';
import type { Problem, Units } from '@weakform/core';
import { constant, type Expression, expression, multiply, negate } from '@weakform/expression';
import { dot, givenState, inwardOf, mirrored, potentialOf } from '@weakform/laws';
import { densityUnit, deviceLaw, type Transport } from './balance.js';
import { boltzmann, electronMass } from './constants.js';
import { type Device, neutralPotential, readDevice } from './device.js';
import { deviceOptions, type DeviceOptions } from './options.js';
import { deviceUnits } from './units.js';

/** In s. It is longer than the electrons take to relax, so that a bias sets off no violent wave. */
const ramp = 2e-12;

const { lengthUnit, temperature, doping, permittivity, intrinsicDensity } = deviceOptions;

export const electronOptions = { lengthUnit, temperature, doping, permittivity, intrinsicDensity };

/** In the units of `deviceLaw`. */
export interface ElectronLaw extends Omit<Transport, 'initial' | 'ramp' | 'wall' | 'contact'> {
  /** The unknowns in equilibrium, at a density of 1. All of them are proportional to the density. */
  readonly atRest: readonly number[];
  /** The unknowns whose sign a mirror changes. */
  readonly reflected: readonly number[];
  /** Of the fields that `deviceUnits` does not know. */
  readonly units: Units['fields'];
}

/** sqrt(k T / m) in cm/s, for a mass in electron masses. */
export const thermalSpeedOf = (mass: number, temperature: number): number =>
  100 * Math.sqrt((boltzmann * temperature) / (mass * electronMass));

/** Reads a `quantity`. */
export function positiveNumber(input: number | string, { formulas }: ModelContext, path: Path): number {
  const value = numberFrom(input, formulas.constants, path);
  if (!(value > 0)) throw new InputError(`must be more than 0, but is ${value}.`, path);
  return value;
}

/** For a model without holes. */
export function refuseAcceptors(
  { doping }: Device,
  { mesh, formulas }: ModelContext,
  path: Path,
  advice: string,
): void {
  const guard = formulas.compile([doping], [...path, 'doping'], {
    check: ([value]) => (value < 0 ? `a negative doping needs holes. ${advice}: it is ${value}` : undefined),
  });
  forEachCell(mesh, gaussRule(mesh.cell, 2), (batch) => guard.at(batch));
}

/**
 * `electronsOf` gets the gradient of the potential, in thermal voltages over the mesh's unit. A contact holds the density
 * of equilibrium, and leaves all that is per electron without a gradient, as in Anile, Romano and Russo (2000).
 */
export function poseElectronDevice(
  given: Pick<DeviceOptions, keyof typeof electronOptions | 'material'>,
  context: ModelContext,
  host: Host,
  electronsOf: (device: Device, slope: Expression) => ElectronLaw,
): Problem {
  const { mesh, formulas } = context;
  const { path } = host;
  if (mesh.dimension !== 1)
    throw new InputError(
      `this model is one-dimensional, but the mesh has ${mesh.dimension} dimensions. Use a line, or the model hydrodynamic.`,
      ['mesh'],
    );
  const device = readDevice({ properties: {}, mobility: 'constant', recombination: [], ...given }, context, host);
  refuseAcceptors(device, context, path, 'Use the model hydrodynamic');
  const { atRest, reflected, units, ...electrons } = electronsOf(device, potentialOf(1)[1]);
  const [ni, Vt] = [device.materials.intrinsicDensity / densityUnit, device.thermalVoltage];
  const densityAt = (potential: Expression): Expression =>
    expression('ni * exp(potential / Vt)', { ni, Vt, potential });
  const neutral = atRest.map((part) => multiply(constant(part), densityAt(neutralPotential(device))));
  const inward = inwardOf(atRest.length);
  const density = negate(dot(electrons.charges.map(constant), inward));
  const equation = deviceLaw(device, context, path, (sample) => ({
    ...electrons,
    ramp,
    initial: givenState(formulas, neutral, {}, [...path, 'doping']),
    wall: {
      outer: mirrored(
        atRest.length,
        reflected.map((unknown) => [unknown]),
      ),
    },
    contact({ name, offset, velocity }) {
      if (velocity) throw new InputError('this model takes only ohmic contacts.', ['boundary', name]);
      const held = sample(densityAt(offset));
      return { outer: inward.map((part) => expression('held / density * part', { held, density, part })) };
    },
  }));
  const usual = deviceUnits(given, mesh);
  return { equation, units: { ...usual, fields: { ...usual.fields, ...units } } };
}
