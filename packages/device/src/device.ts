// A device as every transport model sees it: materials, contacts and physics, in the field's units.
import {
  type Carrier,
  type CarrierState,
  type Host,
  InputError,
  type ModelContext,
  numberFrom,
  type Semiconductor,
} from '@weakform/core';
import { add, constant, type Expression, expression } from '@weakform/expression';
import { thermalVoltageAt } from './constants.js';
import { type Contacts, placeContacts } from './contacts.js';
import { Materials } from './materials.js';
import type { DeviceOptions } from './options.js';

const centimetres = { nm: 1e-7, um: 1e-4, cm: 1, m: 100 };

/** Makes a value of the case, which may differ by region, fit to stand in a balance law. */
export type Sample = (value: Expression) => Expression;

const sampled = (semiconductor: Semiconductor, sample: Sample): Semiconductor => ({
  ...semiconductor,
  get doping() {
    return sample(semiconductor.doping);
  },
  get neutralPotential() {
    return sample(semiconductor.neutralPotential);
  },
  property: (...which) => sample(semiconductor.property(...which)),
  positive: (...which) => sample(semiconductor.positive(...which)),
});

export interface Device extends Semiconductor, Contacts {
  /** The unit of the coordinates, in cm. */
  readonly length: number;
  readonly materials: Materials;
  readonly generation: Expression;
  /** The same device with another `neutralPotential`, which traps or other statistics give it. */
  neutralAt(potential: Expression): Device;
  mobility(carrier: Carrier, field: Expression): Expression;
  /** The net rate of all the kinds that the case turns on. The material's values go through `sample` first. */
  recombination(carriers: Readonly<Record<Carrier, CarrierState>>, sample?: Sample): Expression;
}

/** For Boltzmann's statistics and no traps. It is odd in the doping, so nothing cancels. */
export const neutralPotential = ({
  doping,
  thermalVoltage,
  property,
}: Omit<Semiconductor, 'neutralPotential'>): Expression =>
  expression('Vt * sign(c) * log(abs(c) + hypot(c, 1))', {
    Vt: thermalVoltage,
    c: expression('doping / (2*ni)', { doping, ni: property('intrinsicDensity') }),
  });

export function readDevice(options: DeviceOptions, context: ModelContext, host: Host): Device {
  const at = (key: keyof DeviceOptions): (string | number)[] => [...host.path, key];
  if (context.mesh.dimension > 3) throw new InputError('a device has 1, 2 or 3 dimensions.', ['mesh']);
  const temperature = numberFrom(options.temperature, context.formulas.constants, at('temperature'));
  if (temperature <= 0) throw new InputError(`must be more than 0 K, but is ${temperature}.`, at('temperature'));
  const materials = new Materials(options, context, host, temperature);
  const doped: Omit<Semiconductor, 'neutralPotential'> = {
    temperature,
    thermalVoltage: thermalVoltageAt(temperature),
    doping: materials.readLasting(options.doping, at('doping'), 'any'),
    property: (name, usual) =>
      name === 'intrinsicDensity' ? constant(materials.intrinsicDensity) : materials.property(name, usual),
    positive: (input, path) => materials.read(input, path, 'positive'),
  };
  const semiconductor = { ...doped, neutralPotential: neutralPotential(doped) };
  const chosen = <Kind extends 'mobility' | 'recombination'>(kind: Kind): ReturnType<typeof host.create<Kind>>[] => {
    const given = options[kind];
    return Array.isArray(given)
      ? given.map((each, k) => host.create(kind, each, [kind, k]))
      : [host.create(kind, given, [kind])];
  };
  const mobilities = chosen('mobility');
  const listsSrh = [options.recombination]
    .flat()
    .some((each) => (typeof each === 'string' ? each : each.type) === 'srh');
  const rates = [
    ...(options.srh && !listsSrh ? [host.create('recombination', 'srh')] : []),
    ...chosen('recombination'),
  ];
  const { generation } = options;
  const placed = (own: Semiconductor): Semiconductor & Contacts => ({
    ...own,
    ...placeContacts(context, host, materials.conducts, own),
  });
  const device: Device = {
    ...placed(semiconductor),
    neutralAt: (potential) => ({ ...device, ...placed({ ...semiconductor, neutralPotential: potential }) }),
    length: centimetres[options.lengthUnit],
    materials,
    generation: generation ? materials.read(generation, at('generation'), 'not negative', 0) : constant(0),
    mobility: (carrier, field) =>
      mobilities.reduce(
        (mobility, effect) => effect(mobility, carrier, field, semiconductor),
        materials.property(`${carrier}Mobility`),
      ),
    recombination: (carriers, sample) =>
      add(...rates.map((rate) => rate(carriers, sample ? sampled(semiconductor, sample) : semiconductor))),
  };
  return device;
}
