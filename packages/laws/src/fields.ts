import {
  type BalanceLaw,
  type Continuity,
  createElement,
  createSpace,
  type Field,
  lattice,
  type Point,
  polynomials,
  range,
  type ReferenceCell,
  type Space,
} from '@weakform/core';
import { sampleAt } from './sampling.js';
import { type Columns, columns, compileFor, inputsOf } from './symbols.js';

/** Where in each cell the fields of a law are sampled. */
export const nodesOf = (cell: ReferenceCell, degree: number): Point[] =>
  degree === 0 ? [cell.centre] : lattice(cell, degree);

function nodalSpace({ mesh }: BalanceLaw, degree: number, components: number, continuity: Continuity): Space {
  const { cell } = mesh;
  const [entity] = cell.entities[cell.dimension];
  const units = range(components).map((k) => range(components).map((j) => Number(j === k)));
  const span = polynomials(cell, degree).flatMap((p) => units.map((unit) => (x: Point) => unit.map((e) => e * p(x))));
  const dofs = nodesOf(cell, degree).flatMap((node) =>
    units.map((unit) => ({ entity, points: [node], weights: [unit] })),
  );
  return createSpace(mesh, createElement(cell, { degree, span, dofs, continuity }));
}

/** Interpolates the law's fields, from the unknowns and the potential at the `nodesOf` each cell in turn. */
export function fieldsOf(
  law: BalanceLaw,
  degree: number,
): (unknowns: Columns, potential?: Columns) => Record<string, Field> {
  const { mesh, vectors = [] } = law;
  const spaces = new Map<string, Space>();
  // A vector of one component is told from a scalar by its Piola map, which is the sign of the cell's Jacobian.
  const directed = mesh.dimension === 1 ? vectors : [];
  const [jacobians] = directed.length > 0 ? sampleAt(mesh, [mesh.cell.centre], (batch) => batch.jacobian) : [];
  return (unknowns, potential) => {
    const count = unknowns[0].length;
    const entries = Object.entries(law.fields).map(([name, formulas]): [string, Field] => {
      const { length } = formulas;
      const continuity = directed.includes(name) ? 'normal' : 'none';
      const space = spaces.get(continuity + length) ?? nodalSpace(law, degree, length, continuity);
      spaces.set(continuity + length, space);
      const components = columns(length, count);
      compileFor(law, formulas)(inputsOf(law, { unknowns, potential }), components, count);
      if (continuity === 'normal')
        for (let node = 0; node < count; node++)
          components[0][node] *= Math.sign(jacobians[Math.floor(node / space.perCell)]);
      const values = new Float64Array(space.size);
      for (let k = 0; k < length; k++)
        for (let node = 0; node < count; node++) values[space.ofCell[node * length + k]] = components[k][node];
      return [name, { space, values }];
    });
    return Object.fromEntries(entries);
  };
}
