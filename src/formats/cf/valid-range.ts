// Reads `valid_range`, `valid_min` and `valid_max` (CF conventions 2.5.1).
import { bytesPerValue, type DataType, parseStored } from "../../model/data-type.js";
import { applyUnsignedShift, type Encoding, type StoredRange } from "../../model/encoding.js";
import { asList, asObject, type JsonObject } from "../../model/text/json.js";
import type { ContainerArray } from "./container.js";

type ArrayWithRange = Pick<ContainerArray, "attributes" | "parseValue">;

/** The stored values that a valid range rules out, and what the user should know of how it was read. */
interface InvalidValues {
  readonly nodataRanges?: readonly StoredRange[];
  readonly notice?: string;
}

/** Packing that uses fewer values than this of a type of 16 bits or more is unusual, since a byte would nearly do. */
const FEW_PACKED_VALUES = 500;

/** Returns the numbers in an attribute. Files that were converted from HDF4 may give them as text, such as "0, 100". */
function parseNumbers(attribute: unknown): number[] {
  const items = typeof attribute === "string" ? (attribute.match(/[^\s,[\]{}]+/g) ?? []) : asList(attribute);
  return items.map((item) => Number(parseStored(String(item))));
}

/** Returns the range that the attributes state, in which a missing bound is infinite. `valid_range` comes first. */
function parseStatedRange(attributes: JsonObject): StoredRange | undefined {
  const range = parseNumbers(attributes.valid_range);
  const [mins, maxes] = [attributes.valid_min, attributes.valid_max].map(parseNumbers);
  const bounds = range.length === 2 ? range.map((bound) => [bound]) : [mins, maxes];
  const [min = -Infinity, max = Infinity] = bounds.map((list) =>
    list.length === 1 && !Number.isNaN(list[0]) ? list[0] : undefined,
  );
  return min === -Infinity && max === Infinity ? undefined : [min, max];
}

/** Returns the double that comes next after a finite one, upwards or downwards. */
function stepDouble(value: number, direction: 1 | -1): number {
  if (value === 0) return direction * Number.MIN_VALUE;
  const cell = Float64Array.of(value);
  new BigInt64Array(cell.buffer)[0] += BigInt(direction * Math.sign(value));
  return cell[0];
}

function findInvalidFloats(array: ArrayWithRange, dataType: DataType, range: StoredRange): InvalidValues {
  // EOPF keeps the attributes of the packed integers, with their type in `dtype`, on values that it has unpacked.
  const originalType = array.attributes.dtype ?? asObject(array.attributes._eopf_attrs).dtype;
  if (/^([<>|]?[iu]\d|u?int)/.test(String(originalType))) return {};
  // The bounds are rounded as the values were, so that a float32 of 0.1 is within a range that ends at 0.1.
  const [min, max] = range.map((bound) =>
    Number(array.parseValue?.(bound) ?? (dataType === "float32" ? Math.fround(bound) : bound)),
  );
  const nodataRanges: StoredRange[] = [];
  if (Number.isFinite(min)) nodataRanges.push([-Infinity, stepDouble(min, -1)]);
  if (Number.isFinite(max)) nodataRanges.push([stepDouble(max, 1), Infinity]);
  return { nodataRanges };
}

/** Returns the least and the greatest integer that an array can hold, once `_Unsigned` has been applied. */
function getIntegerLimits(dataType: DataType, { unsignedShift }: Encoding): StoredRange {
  const count = 2 ** (8 * bytesPerValue(dataType));
  const isSigned = unsignedShift === 0 ? dataType.startsWith("int") : unsignedShift < 0;
  return isSigned ? [-count / 2, count / 2 - 1] : [0, count - 1];
}

/** Returns the stored values whose integers, once `_Unsigned` has been applied, are outside a range. */
function listInvalidIntegers([min, max]: StoredRange, limits: StoredRange, shift: number): StoredRange[] {
  const outside: StoredRange[] = [
    [limits[0], Math.ceil(min) - 1],
    [Math.floor(max) + 1, limits[1]],
  ];
  // Beyond 2^53 a double cannot tell a bound from its neighbour, so such a bound rules out nothing.
  const ranges = outside.filter(([from, to], side) => from <= to && Number.isSafeInteger(side === 0 ? to : from));
  if (shift === 0) return ranges;
  // The upper half of the unsigned integers and the negative ones are stored as each other.
  const seam = Math.max(0, shift / 2);
  return ranges
    .flatMap(([from, to]): StoredRange[] => [
      [from, Math.min(to, seam - 1)],
      [Math.max(from, seam), to],
    ])
    .filter(([from, to]) => from <= to)
    .map(([from, to]) => [applyUnsignedShift(from, -shift), applyUnsignedShift(to, -shift)]);
}

/**
 * Judges whether the range of packed integers is given in physical units. CF forbids that (8.1), but NCEP's reanalyses
 * and others do it. The type of the attribute would tell, but Zarr's JSON does not keep it, so the numbers must.
 */
function judgeUnits(
  attributes: JsonObject,
  range: StoredRange,
  limits: StoredRange,
  { scale, offset }: Encoding,
): "packed" | "physical" | "unclear" {
  if (scale === 1 && offset === 0) return "packed";
  const bounds = range.filter(Number.isFinite);
  if (!bounds.every(Number.isInteger)) return "physical";
  const unpack = (packed: StoredRange): number[] => packed.map((value) => value * scale + offset).sort((a, b) => a - b);
  const holds = ([min, max]: readonly number[], values: readonly number[], margin = 0): boolean =>
    values.every((value) => value >= min - margin && value <= max + margin);
  const [unpacked, actual] = [unpack(range), parseNumbers(attributes.actual_range)];
  // `actual_range` should be physical, but some writers pack it. Then it does not fit what the type can unpack to.
  const reach = unpack(limits);
  const margin = 0.01 * (reach[1] - reach[0]);
  const hasActual = actual.length === 2 && holds(reach, actual, margin);
  if (hasActual && holds(unpacked, actual, Math.abs(scale))) return "packed";
  const isNarrow = range[1] - range[0] < FEW_PACKED_VALUES && limits[1] > 255;
  if (hasActual && holds(range, actual) && (isNarrow || !actual.every(Number.isInteger))) return "physical";
  if (!holds(reach, bounds, margin)) return "packed";
  if (!holds(limits, bounds)) return "physical";
  if (!isNarrow) return "packed";
  return unpacked[0] > range[1] || unpacked[1] < range[0] ? "physical" : "unclear";
}

function findInvalidIntegers(
  attributes: JsonObject,
  stated: StoredRange,
  limits: StoredRange,
  encoding: Encoding,
  subject: string,
): InvalidValues {
  const { scale, offset, unsignedShift: shift } = encoding;
  // With `_Unsigned`, a bound may be written as it is stored: the bytes 0 and -6 mean 0 and 250.
  const isStoredForm = (bound: number): boolean => Number.isInteger(bound) && Math.abs(bound) < Math.abs(shift);
  const [min, max] = stated.map((bound) => (isStoredForm(bound) ? applyUnsignedShift(bound, shift) : bound));
  if (min > max) return { notice: `${subject} holds no values, so it is not applied.` };
  const units = judgeUnits(attributes, [min, max], limits, encoding);
  if (units === "physical") {
    const [from, to] = stated.map((bound) => (bound - offset) / scale).sort((a, b) => a - b);
    // A value at a bound was rounded when it was packed, and must stay valid.
    const nodataRanges = listInvalidIntegers([Math.round(from), Math.round(to)], limits, shift);
    return { nodataRanges, notice: `${subject} does not suit the packed values, so it is applied to physical ones.` };
  }
  if (limits[0] < 0 && min >= 0 && max > limits[1] && max <= limits[1] - limits[0]) {
    const advice = 'If they are meant to be unsigned, set _Unsigned to "true".';
    return { notice: `${subject} is beyond the signed type of the values, so it is not applied. ${advice}` };
  }
  const doubt = `${subject} is applied to the packed values, as CF says. If it is in physical units, good values are hidden.`;
  return {
    nodataRanges: listInvalidIntegers([min, max], limits, shift),
    notice: units === "unclear" ? doubt : undefined,
  };
}

/** Returns the stored values that lie outside an array's valid range. `encoding` has its packing and `_Unsigned`. */
export function findInvalidValues(array: ArrayWithRange, dataType: DataType, encoding: Encoding): InvalidValues {
  const range = parseStatedRange(array.attributes);
  if (!range) return {};
  const subject = `The valid range, ${range[0]} to ${range[1]},`;
  if (!dataType.startsWith("float")) {
    return findInvalidIntegers(array.attributes, range, getIntegerLimits(dataType, encoding), encoding, subject);
  }
  if (range[0] > range[1]) return { notice: `${subject} holds no values, so it is not applied.` };
  // xarray keeps the range of the packed values when it unpacks them and writes them as floats.
  const actual = parseNumbers(array.attributes.actual_range);
  if (
    actual.length === 2 &&
    encoding.scale === 1 &&
    encoding.offset === 0 &&
    (actual[1] < range[0] || actual[0] > range[1])
  ) {
    return { notice: `${subject} leaves out all of actual_range, so it is not applied.` };
  }
  return findInvalidFloats(array, dataType, range);
}
