import { RasterLensError } from "../../../model/error.js";

/** Fills `values` with big-endian IEEE floats, whose precision is 1 for 32 bits or 2 for 64 (code table 5.7). */
export function unpackIeee(precision: number, packed: Uint8Array, values: Float64Array): void {
  if (precision !== 1 && precision !== 2) {
    throw new RasterLensError("unsupported", "GRIB values that are floats of neither 32 nor 64 bits cannot be read.");
  }
  if (packed.length < 4 * precision * values.length) throw new Error("its values end too soon");
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  if (precision === 1) for (let i = 0; i < values.length; i++) values[i] = view.getFloat32(4 * i);
  else for (let i = 0; i < values.length; i++) values[i] = view.getFloat64(8 * i);
}
