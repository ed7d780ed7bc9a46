import {
  type Batch,
  createSpace,
  type Element,
  facetCellOf,
  facetsOf,
  forEachFacet,
  gaussRule,
  type Values,
} from '@weakform/core';
import { demand, scattered, shown } from './check.js';
import { neighbourPairs } from './meshes.js';

interface Trace {
  /** The part of a jump that must vanish. */
  of(jump: Values, batch: Batch): Values;
  readonly noun: string;
  readonly advice: string;
}

const determined = 'The dofs on a facet and on its boundary must determine it there, and lie alike on every facet.';

const traces: Record<Exclude<Element['continuity'], 'none'>, Trace> = {
  value: { of: (jump) => jump, noun: 'value', advice: determined },
  mean: {
    of: (jump, batch) => batch.mean(jump),
    noun: 'mean',
    advice: 'Give each facet the dof moment(facet, degree).',
  },
  normal: {
    of: (jump, { normal }) => jump.dot(normal),
    noun: 'normal component',
    advice: `${determined} Take moments with cell.normals[facet.index], the outward normal at its given length.`,
  },
  tangential: {
    of: (jump, { normal }) => jump.minus(normal.times(jump.dot(normal))),
    noun: 'tangential part',
    advice: determined,
  },
};

/** Measures the jumps of a function with arbitrary dofs between two cells, under every order of their vertices. */
export function checkContinuity(element: Element): string {
  const { cell, continuity, degree } = element;
  if (continuity === 'none') {
    demand(
      element.dofs.every(({ entity }) => entity.dimension === cell.dimension),
      'the continuity is "none", but neighbours share some dofs. Attach them all to the interior.',
    );
    return 'none declared';
  }
  const mesh = neighbourPairs(cell);
  const space = createSpace(mesh, element);
  const field = { space, values: scattered(space.size) };
  const { of, noun, advice } = traces[continuity];
  const shares: number[] = [];
  const rule = gaussRule(facetCellOf(cell), 2 * degree);
  forEachFacet(mesh, rule, facetsOf(mesh, 'interior'), (first, second) => {
    const [own, other] = [first, second].map((batch) => batch.field(field).value);
    const jump = of(own.minus(other), first);
    const [gap, size] = [jump.dot(jump), own.dot(own).plus(other.dot(other))].map((square) => first.mean(square));
    for (let lane = 0; lane < first.count; lane++) shares.push(Math.sqrt(gap.get(lane) / (size.get(lane) || 1)));
  });
  const broken = shares.filter((share) => !(share < 1e-8));
  demand(
    broken.length === 0,
    `the ${noun} jumps between two neighbours in ${broken.length} of ${shares.length} vertex orders, ` +
      `by up to ${shown(Math.max(...broken))} of the function's size. ${advice}`,
  );
  return `${shares.length} orders`;
}
