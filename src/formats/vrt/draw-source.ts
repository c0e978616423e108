// Puts the values of a source in a block, with the arithmetic and the rounding of GDAL's ComplexSource.
import { bytesPerValue, type DataType, type TypedArray, toStored } from "../../model/data-type.js";
import { findGdalNodataRanges, isInRanges } from "../../model/encoding.js";
import type { Raster } from "../../model/raster.js";
import type { VrtSource } from "./document.js";
import type { SourcePatch } from "./read-source.js";

const FLOAT32_MAX = 2 ** 128 - 2 ** 104;

/** Returns a function that converts a number to a type as GDAL does, by rounding it and clamping it. */
export function createConverter(dataType: DataType): (value: number) => number {
  if (dataType === "float64") return (value) => value;
  // A nodata value of the largest float is often written with too few digits.
  if (dataType === "float32")
    return (value) => (Math.abs(value) > FLOAT32_MAX ? Number(toStored(dataType, value)) : Math.fround(value));
  const count = 2 ** (8 * bytesPerValue(dataType));
  const min = dataType.startsWith("u") ? 0 : -count / 2;
  return (value) => Math.max(min, Math.min(min + count - 1, Math.trunc(value < 0 ? value - 0.5 : value + 0.5))) || 0;
}

/** Tells whether a 32-bit float holds every value of a type. */
export function fitsFloat32(dataType: DataType): boolean {
  return dataType === "float32" || bytesPerValue(dataType) <= 2;
}

function createNodataTest({ nodata }: VrtSource, dataType: DataType): (value: number) => boolean {
  const stored = nodata === undefined ? undefined : toStored(dataType, nodata);
  if (stored === undefined) return () => false;
  if (Number.isNaN(stored)) return Number.isNaN;
  const ranges = findGdalNodataRanges(dataType, stored) ?? [];
  return (value) => value === Number(stored) || isInRanges(value, ranges);
}

/** Draws a patch of a source, whose file is `raster`, over a block of a band of the type `bandType`. */
export function drawSource(
  { source, raster, patch }: { source: VrtSource; raster: Raster; patch: SourcePatch },
  bandType: DataType,
  block: { data: TypedArray; width: number },
): void {
  const { rescale, paletteChannel } = source;
  const { top, left, width, values, mask } = patch;
  const { palette } = raster.colors;
  const sourceType = raster.levels[0].values.dataType;
  const isNodata = createNodataTest(source, sourceType);
  const convert = createConverter(bandType);
  const toWorkingType = createConverter(fitsFloat32(bandType) && fitsFloat32(sourceType) ? "float32" : "float64");
  for (let cell = 0, row = top; cell < values.length; row++) {
    for (let index = row * block.width + left, end = cell + width; cell < end; cell++, index++) {
      if (mask?.[cell] === 0 || isNodata(values[cell])) continue;
      const value = paletteChannel === undefined ? values[cell] : palette?.[4 * values[cell] + paletteChannel];
      if (value !== undefined) block.data[index] = convert(rescale ? toWorkingType(rescale(value)) : value);
    }
  }
}
