import * as z from 'zod';

export interface IterationLimits {
  readonly tolerance: number;
  readonly maxIterations: number;
}

/** The options of every nonlinear solver, with its defaults. `steps` ends the sentence "The number of". */
export const iterationOptions = (
  { tolerance, maxIterations }: IterationLimits,
  steps: string,
  measure: string = 'The error at which to stop: relative in a density, and in thermal voltages.',
): { tolerance: z.ZodDefault<z.ZodNumber>; maxIterations: z.ZodDefault<z.ZodInt> } => ({
  tolerance: z.number().positive().lt(1).default(tolerance).describe(measure),
  maxIterations: z.int().min(1).default(maxIterations).describe(`The number of ${steps}.`),
});
