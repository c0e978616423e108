import Lerc from "lerc";
import { bytesOf } from "../model/data-type.js";

/** Pixel-interleaved values. LERC keeps NaN as a mask, which is put back. */
export function decodeLerc(bytes: Uint8Array): Uint8Array {
  const { pixels, mask, dimCount } = Lerc.decode(bytes.slice().buffer, { returnPixelInterleavedDims: true });
  const [values] = pixels;
  if (mask && (values instanceof Float32Array || values instanceof Float64Array)) {
    for (let i = 0; i < mask.length; i++) if (!mask[i]) values.fill(Number.NaN, i * dimCount, (i + 1) * dimCount);
  }
  return bytesOf(values);
}
