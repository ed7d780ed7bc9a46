import * as z from 'zod';
import { numberSchema, type Plugin, provide } from '@weakform/core';
import { contactSchema, electronOptions, poseElectronDevice, positiveNumber } from '@weakform/device';
import { moments } from './moments.js';

const model = provide('model', {
  name: 'extended-hydrodynamic',
  description: 'Hot electrons in silicon, in one dimension: their density, momentum, energy, stress and energy flux.',
  options: {
    ...electronOptions,
    material: z.literal('silicon').default('silicon').describe('The rates of collision are those of silicon.'),
    effectiveMass: numberSchema.default(0.32).describe('In electron masses. The rates were fitted with 0.32.'),
  },
  boundary: contactSchema,
  create: (given, host) => ({
    pose(context) {
      const mass = positiveNumber(given.effectiveMass, context, [...host.path, 'effectiveMass']);
      return poseElectronDevice(given, context, host, (device, slope) => moments(device, mass, slope));
    },
  }),
});

const plugin: Plugin = { name: 'model-extended-hydrodynamic', provides: [model] };
export default plugin;
