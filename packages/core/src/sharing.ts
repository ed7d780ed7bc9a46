// Large arrays lie in shared memory where there is any, so that other threads read them without a copy.

const sharedFrom = 1 << 20;

const buffer = (bytes: number): ArrayBufferLike =>
  bytes >= sharedFrom && typeof SharedArrayBuffer !== 'undefined'
    ? new SharedArrayBuffer(bytes)
    : new ArrayBuffer(bytes);

export const isShared = ({ buffer: memory }: ArrayBufferView): boolean =>
  typeof SharedArrayBuffer !== 'undefined' && memory instanceof SharedArrayBuffer;

export const sharedIntegers = (length: number): Int32Array => new Int32Array(buffer(4 * length));
export const sharedNumbers = (length: number): Float64Array => new Float64Array(buffer(8 * length));
