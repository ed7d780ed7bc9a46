// A plain residual indicator for problems that diffusion dominates. The square of each cell's is
//
//   tau |f - L u|² + l / (4 k) |jump of K grad u . n|² + k / (4 l) |jump of u|²,
//
// over the cell and its interior facets, where l is a length of the cell and k its diffusion.
import {
  coefficientsAt,
  energyAt,
  facetCellOf,
  forEachCell,
  forEachFacet,
  freeFacets,
  provide,
  strongForm,
} from 'weakform/plugin';

/** @import { Approximation, Batch, Values } from 'weakform/plugin' */

/** @param {Approximation} approximation */
function estimate({ equation, u, quadrature }) {
  const { mesh, boundary, diffusion } = equation;
  const degree = 2 * u.space.element.degree + 2;
  const squares = new Float64Array(mesh.cellCount);
  /** @type {(batch: Batch, values: Values, weight: Values) => void} */
  function add(batch, values, weight) {
    const integrals = batch.integral(values.times(values).times(weight));
    for (let lane = 0; lane < batch.count; lane++) squares[batch.cells[lane]] += integrals.get(lane);
  }

  forEachCell(mesh, quadrature.rule(mesh.cell, degree), (batch) => {
    const at = coefficientsAt(equation, batch);
    add(batch, at.source.minus(strongForm(equation, at, batch.field(u), batch)), energyAt(equation, u, batch).tau);
  });

  const rule = quadrature.rule(facetCellOf(mesh.cell), degree);
  /** @param {Batch} side */
  const flux = (side) => diffusion.at(side).dot(side.field(u).gradient).dot(side.normal);
  forEachFacet(mesh, rule, freeFacets(mesh, boundary), (first, second) => {
    const fluxJump = flux(first).plus(flux(second));
    const jump = first.field(u).value.minus(second.field(u).value);
    for (const side of [first, second]) {
      const scales = energyAt(equation, u, side);
      const fluxWeight = scales.length.map((l, k) => (k > 0 ? l / (4 * k) : 0), scales.diffusion);
      const weight = scales.length.map((l, k) => k / (4 * l), scales.diffusion);
      add(side, fluxJump, fluxWeight);
      add(side, jump, weight);
    }
  });
  return squares.map(Math.sqrt);
}

const indicator = provide('indicator', {
  name: 'NAME',
  description: 'The residual in each cell, and the jumps across its facets.',
  create: () => ({ estimate }),
});

export default { name: 'NAME', weakform: '^VERSION', provides: [indicator] };
