// Memory that a process touches for the first time costs more than most loops that fill it. So large arrays that are
// needed only for a moment come from the thread's scratch, whose pages are used again and again.
import { threadScratch } from '@weakform/kernels/scratch';

/** Arrays that hold leftovers, until they are filled. */
export interface Temporaries {
  integers(length: number): Int32Array;
  numbers(length: number): Float64Array;
}

/** The scratch never gives its pages back, so what would reach beyond this many numbers is allocated as usual. */
const mostKept = 2 ** 24;

const temporaries: Temporaries = {
  integers(length) {
    const { buffer, byteOffset } = temporaries.numbers(Math.ceil(length / 2));
    return new Int32Array(buffer, byteOffset, length);
  },
  numbers(length) {
    const scratch = threadScratch();
    if (scratch.top + length > mostKept) return new Float64Array(length);
    const start = scratch.allocate(length);
    return scratch.data.subarray(start, start + length);
  },
};

/** The arrays last until `work` returns, and it must not wait for anything. */
export function withTemporaries<Value>(work: (take: Temporaries) => Value): Value {
  const scratch = threadScratch();
  const { top } = scratch;
  try {
    return work(temporaries);
  } finally {
    scratch.top = top;
  }
}

const fresh: Temporaries = {
  integers: (length) => new Int32Array(length),
  numbers: (length) => new Float64Array(length),
};

let leased = false;

/** The same for work that waits. It takes its arrays outside all kernels. While one has the scratch, others go without. */
export async function leaseTemporaries<Value>(work: (take: Temporaries) => Promise<Value>): Promise<Value> {
  const scratch = threadScratch();
  if (leased || scratch.top > 0) return work(fresh);
  leased = true;
  try {
    return await work(temporaries);
  } finally {
    leased = false;
    scratch.top = 0;
  }
}
