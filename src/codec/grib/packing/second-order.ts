// Second-order packing, which is GRIB1's complex packing for grid points. Each group of values has a first-order value,
// to which its narrower second-order values are added. ECMWF's "general extended" variant adds spatial differencing,
// and is also its local GRIB2 templates 5.50001 and 5.50002. ecCodes' definition files give that variant's layout.
import { BitReader } from "../../bit-reader.js";
import type { GribSection } from "../section.js";
import { checkGroup, checkGroupCount, checkGroupsAreComplete } from "./complex.js";
import { undoDifferencing } from "./differencing.js";

/** The flags in octet 14 of GRIB1's binary data section. */
const HAS_SECONDARY_BITMAP = 0x20;
const HAS_DIFFERENT_WIDTHS = 0x10;
const IS_GENERAL_EXTENDED = 0x08;
const IS_BOUSTROPHEDONIC = 0x04;
const DIFFERENCING_ORDER = 0x03;

/** The number of groups, and the bits that each entry of their three lists takes. */
interface GroupLists {
  readonly groupCount: number;
  readonly widthBits: number;
  readonly lengthBits: number;
  readonly firstOrderBits: number;
}

/** Reads the width of the first values, those values, and the least difference. */
function readDifferencing(reader: BitReader, order: number): { firstValues: number[]; minimum: number } {
  if (order > 3) throw new Error(`it claims spatial differencing of order ${order}`);
  const width = order === 0 ? 0 : reader.read(8);
  const firstValues = Array.from({ length: order }, () => reader.read(width));
  const minimum = reader.readSigned(width);
  reader.alignToByte();
  return { firstValues, minimum };
}

function unpackGeneralExtended(
  reader: BitReader,
  { groupCount, widthBits, lengthBits, firstOrderBits }: GroupLists,
  { firstValues, minimum }: ReturnType<typeof readDifferencing>,
  values: Float64Array,
): void {
  checkGroupCount(groupCount, values.length);
  const widths = reader.splitOffList(groupCount, widthBits);
  const lengths = reader.splitOffList(groupCount, lengthBits);
  const firstOrderValues = reader.splitOffList(groupCount, firstOrderBits);
  // Unlike in template 5.3, the first values are in no group.
  let end = firstValues.length;
  for (let group = 0; group < groupCount; group++) {
    const [start, width] = [end, widths.read(widthBits)];
    end += lengths.read(lengthBits);
    checkGroup(end, width, values.length);
    reader.readInto(values, start, end, width, firstOrderValues.read(firstOrderBits));
  }
  checkGroupsAreComplete(end, values.length);
  undoDifferencing(values, firstValues, minimum);
}

/** Reads the lengths of the groups from a secondary bitmap, which has a one where each group starts. */
function readGroupLengths(reader: BitReader, valueCount: number): number[] {
  const lengths: number[] = [];
  const bitmap = reader.splitOffList(valueCount, 1);
  for (let i = 0; i < valueCount; i++) {
    if (bitmap.read(1) || i === 0) lengths.push(1);
    else lengths[lengths.length - 1]++;
  }
  return lengths;
}

/** Returns whether every second row of a GRIB1 field was reversed before it was packed. */
export function isGrib1Boustrophedonic(data: GribSection): boolean {
  return (data.unsigned(14) & IS_BOUSTROPHEDONIC) !== 0;
}

/**
 * Fills `values` with the packed integers of a GRIB1 data section. `countRowValues` gives the number of values in each
 * row, for the variant whose groups are the rows.
 */
export function unpackGrib1SecondOrder(data: GribSection, values: Float64Array, countRowValues: () => number[]): void {
  const [firstOrderBits, flags] = [data.unsigned(11), data.unsigned(14)];
  // ECMWF puts the high byte of the number of groups in a reserved octet.
  const groupCount = data.unsigned(17, 2) + 65536 * data.unsigned(21);
  if (flags & IS_GENERAL_EXTENDED) {
    const reader = new BitReader(data.slice(26));
    const lists = { groupCount, widthBits: data.unsigned(22), lengthBits: data.unsigned(23), firstOrderBits };
    unpackGeneralExtended(reader, lists, readDifferencing(reader, flags & DIFFERENCING_ORDER), values);
    return;
  }

  const widths = data.slice(22, flags & HAS_DIFFERENT_WIDTHS ? groupCount : 1);
  const reader = new BitReader(data.slice(22 + widths.length));
  const lengths = flags & HAS_SECONDARY_BITMAP ? readGroupLengths(reader, values.length) : countRowValues();
  const firstOrderValues = reader.splitOffList(groupCount, firstOrderBits);
  let end = 0;
  for (const [group, length] of lengths.slice(0, groupCount).entries()) {
    const [start, width] = [end, widths[flags & HAS_DIFFERENT_WIDTHS ? group : 0]];
    end += length;
    checkGroup(end, width, values.length);
    reader.readInto(values, start, end, width, firstOrderValues.read(firstOrderBits));
  }
  checkGroupsAreComplete(end, values.length);
}

/** Fills `values` with the packed integers of template 5.50001 or 5.50002. */
export function unpackGrib2SecondOrder(representation: GribSection, packed: Uint8Array, values: Float64Array): void {
  const lists = {
    firstOrderBits: representation.unsigned(21),
    groupCount: representation.unsigned(22, 4),
    widthBits: representation.unsigned(30),
    lengthBits: representation.unsigned(31),
  };
  // Template 5.50002 has an octet of flags before the order of differencing.
  const rest = new BitReader(representation.slice(representation.unsigned(10, 2) === 50002 ? 33 : 32));
  unpackGeneralExtended(new BitReader(packed), lists, readDifferencing(rest, rest.read(8)), values);
}
