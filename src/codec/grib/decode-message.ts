// Decodes one field of a GRIB message.
import { bytesPerValue, viewAsBytes } from "../../model/data-type.js";
import type { DecodeOptions } from "../decoder.js";
import { applyBitmap, countValues, readBitmap } from "./bitmap.js";
import { type GridLayout, readGridLayout } from "./grid-layout.js";
import { type GribField, splitMessage } from "./message.js";
import { inspectGrib1Packing, unpackGrib1 } from "./packing/grib1.js";
import { inspectGrib2Packing, unpackGrib2 } from "./packing/grib2.js";
import { listScanLines, reverseAlternateLines, toRowMajorOrder } from "./scanning.js";

/** The configuration of the codec `rasterlens.grib`. */
type GribConfiguration = {
  /** Which of the message's fields to decode. The default is the first. */
  readonly field?: number;
  /** The type of the values. The default is float64, in which they equal those of ecCodes. */
  readonly dataType?: "float32" | "float64";
};

function countRowValues(layout: GridLayout, bitmap: Uint8Array | undefined): number[] {
  let end = 0;
  return listScanLines(layout).map((length) => {
    end += length;
    return countValues(bitmap, end - length, end);
  });
}

/**
 * Returns the values of a field in the order of its scanning mode, with NaN where it has none. It throws if the field has
 * more than `maxPoints`.
 */
export async function decodeField(field: GribField, maxPoints: number): Promise<Float64Array> {
  const { isBoustrophedonic } = field.edition === 1 ? inspectGrib1Packing(field) : inspectGrib2Packing(field);
  const layout = readGridLayout(field);
  const { pointCount } = layout;
  if (pointCount === 0 || pointCount > maxPoints)
    throw new Error(`it has ${pointCount} points instead of ${maxPoints}`);

  const bitmap = readBitmap(field, pointCount);
  const values = new Float64Array(pointCount);
  const stored = values.subarray(0, countValues(bitmap, 0, pointCount));
  if (stored.length > 0) {
    if (field.edition === 1) unpackGrib1(field, stored, () => countRowValues(layout, bitmap));
    else await unpackGrib2(field, stored);
  }
  if (bitmap) applyBitmap(values, stored.length, bitmap);
  if (isBoustrophedonic) reverseAlternateLines(values, layout);
  return values;
}

/** Decodes a whole message into the values of one of its fields, row by row from its first point. */
export async function decodeGribMessage(bytes: Uint8Array, options: DecodeOptions): Promise<Uint8Array> {
  const { field: fieldIndex = 0, dataType = "float64" } = options.configuration as GribConfiguration;
  const field = splitMessage(bytes).fields[fieldIndex];
  if (!field) throw new Error(`its message has no field ${fieldIndex + 1}`);
  const stored = await decodeField(field, options.limit / bytesPerValue(dataType));
  const values = toRowMajorOrder(stored, readGridLayout(field));
  return viewAsBytes(dataType === "float32" ? new Float32Array(values) : values);
}
