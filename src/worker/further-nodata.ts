import { type DataType, type Stored, toStored } from "../model/data-type.js";
import { type Encoding, findGdalNodataRanges, type StoredRange } from "../model/encoding.js";
import type { Raster } from "../model/raster.js";

/** People give a fill of this size by its first three digits, as in 9.97e36 or -3.4e38, so only those have to match. */
const HUGE = 1e15;
const HUGE_TOLERANCE = 1e-3;
/** A physical value stands for a stored integer if it is within this fraction of a step from it. */
const INTEGER_TOLERANCE = 0.01;

/** Returns the stored value that has a physical value, or undefined if the type holds none. */
function findStored(
  physical: number,
  dataType: DataType,
  { scale, offset, unsignedShift }: Encoding,
): Stored | undefined {
  const value = (physical - offset) / scale;
  if (dataType.startsWith("float")) return toStored(dataType, value);
  const whole = Math.round(value) + 0;
  if (!(Math.abs(value - whole) < INTEGER_TOLERANCE) || (unsignedShift > 0 && whole < 0)) return undefined;
  return toStored(dataType, whole >= unsignedShift / 2 ? whole - unsignedShift : whole);
}

function findNearbyValues(stored: Stored, dataType: DataType): StoredRange[] {
  const value = Number(stored);
  const margin = HUGE_TOLERANCE * Math.abs(value);
  return Math.abs(value) >= HUGE ? [[value - margin, value + margin]] : (findGdalNodataRanges(dataType, stored) ?? []);
}

function addNodata(encoding: Encoding, dataType: DataType, values: readonly number[]): Encoding {
  const stored = values.flatMap((value) => findStored(value, dataType, encoding) ?? []);
  const ranges = [...(encoding.nodataRanges ?? []), ...stored.flatMap((value) => findNearbyValues(value, dataType))];
  const nodata = [...new Set([...encoding.nodata, ...stored])];
  return { ...encoding, nodata, nodataRanges: ranges.length > 0 ? ranges : undefined };
}

/** Returns a raster in which some further physical values mean no data, wherever its values are used. */
export function withFurtherNodata(raster: Raster, values: readonly number[]): Raster {
  const { dataType } = raster.levels[0].values;
  const amended = new WeakMap<Encoding, Encoding>();
  return {
    ...raster,
    plainBands: raster.plainBands && withFurtherNodata(raster.plainBands, values),
    encodingAt(index) {
      const own = raster.encodingAt(index);
      const encoding = amended.get(own) ?? addNodata(own, dataType, values);
      amended.set(own, encoding);
      return encoding;
    },
  };
}
