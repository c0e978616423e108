// libdeflate's compressor, which GDAL also uses. scripts/generate/libdeflate/extract.mjs makes libdeflate.wasm.
import { gunzip } from "#platform/array/gunzip";
import wasm from "./libdeflate.wasm?gzip";

const PAGE_BYTES = 2 ** 16;
/** WebAssembly memory never shrinks, so an instance whose memory has grown past this is not used again. */
const MAX_KEPT_BYTES = 2 ** 25;

/** The module's exports, under the names that Emscripten's minifier gave them. */
interface MinifiedExports {
  readonly c: WebAssembly.Memory;
  d(): void;
  e(level: number): number;
  f(compressor: number, input: number, inputBytes: number, output: number, outputBytes: number): number;
  g(compressor: number): void;
  h(compressor: number, inputBytes: number): number;
  n(bytes: number): number;
  o(address: number): void;
}

/** Compresses bytes to Deflate with no wrapper, at a level from 1 to 12, and returns the part of `target` that it took. */
export type Libdeflate = (bytes: Uint8Array, level: number, target: Uint8Array) => Uint8Array;

function instantiate(module: WebAssembly.Module): MinifiedExports {
  function growMemory(bytes: number): number {
    memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES));
    return 1;
  }
  function copyMemory(to: number, from: number, length: number): void {
    new Uint8Array(memory.buffer).copyWithin(to, from, from + length);
  }
  const instance = new WebAssembly.Instance(module, { a: { a: growMemory, b: copyMemory } });
  const minified = instance.exports as unknown as MinifiedExports;
  const { c: memory, d: initialise } = minified;
  initialise();
  return minified;
}

/** Loads the compressor. */
export async function loadLibdeflate(): Promise<Libdeflate> {
  const module = await WebAssembly.compile(await gunzip(wasm));
  let kept: MinifiedExports | undefined;
  return (bytes, level, target) => {
    const instance = kept ?? instantiate(module);
    // An instance that throws is not kept either.
    kept = undefined;
    const { c: memory, e: createCompressor, f: compress, g: freeCompressor, h: bound, n: malloc, o: free } = instance;
    const compressor = createCompressor(level);
    const outputBytes = bound(compressor, bytes.length);
    const input = malloc(bytes.length + outputBytes);
    const output = input + bytes.length;
    new Uint8Array(memory.buffer).set(bytes, input);
    const length = compress(compressor, input, bytes.length, output, outputBytes);
    if (length === 0) throw new Error("libdeflate ran out of room");
    target.set(new Uint8Array(memory.buffer, output, length));
    free(input);
    freeCompressor(compressor);
    if (memory.buffer.byteLength <= MAX_KEPT_BYTES) kept = instance;
    return target.subarray(0, length);
  };
}
