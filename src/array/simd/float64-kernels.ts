import { compileWasm } from "./compile-wasm.js";
import wasmBase64 from "./float64-kernels.json";

/**
 * The number of doubles in a scratch vector. Values are processed this many at a time, which keeps them in the
 * processor's cache. The byte offsets in float64-kernels.wat depend on it.
 */
export const VECTOR_LENGTH = 2048;

type SimdKernelName = "add" | "subtract" | "multiply" | "divide" | "mask" | "keepFinite" | "accumulate" | "moments";

const { exports } = new WebAssembly.Instance(compileWasm(wasmBase64));
const { buffer } = exports.memory as WebAssembly.Memory;

/**
 * The six vectors in WebAssembly memory that the kernels read and write, which float64-kernels.wat calls a
 * to f. All work on a thread shares them, so copy a result out before the next `await` or call of other code that uses
 * them.
 */
export const scratchVectors = [0, 1, 2, 3, 4, 5].map(
  (index) => new Float64Array(buffer, 8 * VECTOR_LENGTH * index, VECTOR_LENGTH),
);

/** The first scratch vector, in which a read or an expression leaves its values, and from which the kernels take them. */
export const cellValues = scratchVectors[0];

/** Up to this many values, a plain loop copies faster than `set`. */
const MAX_LOOP_COPY_LENGTH = 32;

const registers: Float64Array[] = [];

/** Returns one of any number of further vectors, which hold values between kernels. They are shared in the same way. */
export function getRegister(index: number): Float64Array {
  registers[index] ??= new Float64Array(VECTOR_LENGTH);
  return registers[index];
}

/** Copies the first `length` values of a vector, and possibly the rest. */
export function copyVector(source: Float64Array, target: Float64Array, length: number): void {
  if (length > MAX_LOOP_COPY_LENGTH) target.set(source);
  else for (let i = 0; i < length; i++) target[i] = source[i];
}

/**
 * Returns a function that runs a kernel of float64-kernels.wat on the first `length` values of the scratch vectors.
 * `argument` is the kernel's second parameter, if it has one.
 */
export function getSimdKernel(name: SimdKernelName): (length: number, argument?: number) => void {
  const kernel = exports[name] as (byteLength: number, argument: number) => void;
  return (length, argument = 0) => kernel(8 * length, argument);
}

/**
 * Calls `create` with the first three scratch vectors, so that it can define JavaScript loops that close over them.
 *
 * V8 runs a loop over arrays that it knows to be constant about four times as fast as one over arrays that are passed
 * in, which more than pays for copying values in and out. It treats them as constant only if `create` has been called
 * once, so each caller must pass a function of its own.
 */
export function withScratchVectors<Loops>(create: (a: Float64Array, b: Float64Array, c: Float64Array) => Loops): Loops {
  return create(scratchVectors[0], scratchVectors[1], scratchVectors[2]);
}
