// Writes a WebAssembly loop over pairs of numbers. The codes are those of the WebAssembly 2.0 binary format.

export type Bytes = readonly number[];

const [get, set, keep, integer, vector, i32, v128, end] = [0x20, 0x21, 0x22, 0x41, 0xfd, 0x7f, 0x7b, 0x0b];
const [loop, noResult, repeatIf, plus, below, isZero] = [0x03, 0x40, 0x0d, 0x6a, 0x49, 0x45];
const [load, store, literal, anyTrue] = [0x00, 0x0b, 0x0c, 0x53];

const arithmetic = { abs: 0xec, negate: 0xed, sqrt: 0xef, add: 0xf0, subtract: 0xf1, multiply: 0xf2, divide: 0xf3 };
export const numeric = { ...arithmetic, min: 0xf4, max: 0xf5 };
export const masks = { equal: 0x47, less: 0x49, atLeast: 0x4c };
export const bits = { and: 0x4e, or: 0x50, xor: 0x51, select: 0x52, negate: 0xc1, shiftLeft: 0xcb };

const unsigned = (n: number): Bytes => (n < 128 ? [n] : [128 + (n % 128), ...unsigned(Math.floor(n / 128))]);
const sized = (bytes: Bytes): Bytes => unsigned(bytes.length).concat(bytes);
const text = (name: string): Bytes => sized(Array.from(name, (letter) => letter.charCodeAt(0)));
const section = (id: number, entry: Bytes): Bytes => [id].concat(sized([1].concat(entry)));
const read = (variable: number): Bytes => [get, ...unsigned(variable)];

/** A column of numbers: at an address that is known now, or at the one that some argument of each call gives. */
export type Column = { readonly address: number } | { readonly argument: number };

/** Takes a count of bytes and the addresses. Returns whether all that it has stored is finite. */
export type Loop = (bytes: number, ...addresses: number[]) => number;

/** Straight-line code in numbered variables, each a pair of numbers. Equal computations are made once. */
export class LoopWriter {
  private readonly body: number[] = [];
  private readonly variables = new Map<string, number>();
  /** The variable that runs up to the count of bytes, and after it the one that gathers what is not finite. */
  private readonly offset: number;

  constructor(private readonly addresses: number) {
    this.offset = addresses + 1;
  }

  get size(): number {
    return this.variables.size;
  }

  constant(value: number): number {
    return this.declare([vector, literal, ...new Uint8Array(Float64Array.of(value, value).buffer)]);
  }

  operate(opcode: number, ...args: number[]): number {
    return this.declare([...args.flatMap(read), vector, ...unsigned(opcode)]);
  }

  /** The bits of each number, moved up by less than 64 places. */
  shifted(variable: number, places: number): number {
    return this.declare([...read(variable), integer, places, vector, ...unsigned(bits.shiftLeft)]);
  }

  load(column: Column): number {
    return this.declare(this.access(column, [], load));
  }

  store(column: Column, value: number): void {
    const fault = this.operate(numeric.subtract, value, value);
    const faults = this.offset + 1;
    this.body.push(...this.access(column, read(value), store));
    this.body.push(...read(faults), ...read(fault), vector, bits.or, set, ...unsigned(faults));
  }

  instantiate(memory: WebAssembly.Memory): Loop {
    const { offset, addresses } = this;
    const advance = [...read(offset), integer, 16, plus, keep, ...unsigned(offset), get, 0, below, repeatIf, 0];
    const verdict = [...read(offset + 1), vector, anyTrue, isZero];
    const head = [2, 1, i32, ...unsigned(this.size + 1), v128, loop, noResult];
    const bytes = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, [0x60, ...sized(new Array<number>(addresses + 1).fill(i32)), 1, i32]),
      section(2, [...text('env'), ...text('memory'), 2, 0, 0]),
      section(3, [0]),
      section(7, [...text('run'), 0, 0]),
      section(10, sized(head.concat(this.body, advance, end, verdict, end))),
    );
    const module = new WebAssembly.Module(Uint8Array.from(bytes));
    return new WebAssembly.Instance(module, { env: { memory } }).exports.run as Loop;
  }

  private access(column: Column, value: Bytes, opcode: number): Bytes {
    const [base, address] = 'address' in column ? [[], column.address] : [[...read(column.argument + 1), plus], 0];
    return [...read(this.offset), ...base, ...value, vector, opcode, 3, ...unsigned(address)];
  }

  private declare(code: Bytes): number {
    const key = code.join();
    const known = this.variables.get(key);
    if (known !== undefined) return known;
    const variable = this.offset + 2 + this.size;
    this.variables.set(key, variable);
    this.body.push(...code, set, ...unsigned(variable));
    return variable;
  }
}
