export { compile, type CompiledFormulas } from './compile.js';
export { jumps, polynomialDegree, variablesOf } from './dependence.js';
export { derivative } from './derivative.js';
export { add, apply, conditional, constant, constantValue, divide, external, less } from './expression.js';
export { multiply, negate, substitute, subtract, variable, type Expression } from './expression.js';
export { FormulaError } from './faults.js';
export { maxFormulaArguments, maxFormulaLength, maxFormulaNesting, parse, reservedNames } from './parse.js';
export { compileForMemory, compileInMemory } from './simd.js';
export { unknownName } from './spelling.js';
