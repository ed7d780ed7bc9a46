import { constant, type Expression } from './expression.js';
import { parse } from './parse.js';

/** What the names in a formula stand for. */
export type Names = Readonly<Record<string, Expression | number>>;

/** A number, or a formula in which some names stand for expressions or numbers. */
export function expression(text: string | number, names: Names = {}): Expression {
  if (typeof text === 'number') return constant(text);
  const meanings = Object.entries(names).map(
    ([name, value]) => [name, typeof value === 'number' ? constant(value) : value] as const,
  );
  return parse(text, new Map(meanings));
}
