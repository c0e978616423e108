import { compileWasm } from "../../array/simd/compile-wasm.js";
import assembled from "./blosc.json";

/** The functions of assembly/blosc.ts, which describes them. */
export interface BloscKernels {
  decodeLz4(input: number, inputEnd: number, output: number, outputEnd: number): number;
  decodeBloscLz(input: number, inputEnd: number, output: number, outputEnd: number): number;
  transposeBits(start: number, end: number): void;
}

/** The compiled decoders of LZ4, BloscLZ and the bit shuffle. */
export const bloscModule = compileWasm(assembled);
