export * from './comparison.js';
export { failuresOf, warningsOf } from './messages.js';
export * from './summaries.js';
export { printable, textTable } from './table.js';
export * from './sweeps.js';
