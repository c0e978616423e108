// GRIB2's complex packing, without and with spatial differencing (templates 5.2 and 7.2, 5.3 and 7.3). The values are
// split into groups, each of which has its own reference and its own number of bits for a value.
import { BitReader } from "../../bit-reader.js";
import type { GribSection } from "../section.js";
import { undoDifferencing } from "./differencing.js";

/** The greatest width of a group's values. */
const MAX_GROUP_WIDTH = 64;

/** Checks that a list of groups is no longer than any writer would make it, which bounds the time to read it. */
export function checkGroupCount(groupCount: number, valueCount: number): void {
  if (groupCount > valueCount + 1) throw new Error(`it claims ${groupCount} groups for ${valueCount} values`);
}

/** Checks that a group lies among the values, and that its width is possible. */
export function checkGroup(end: number, width: number, valueCount: number): void {
  if (end > valueCount) throw new Error(`its groups hold more than its ${valueCount} values`);
  if (width > MAX_GROUP_WIDTH) throw new Error(`a group claims ${width} bits for each value`);
}

/** Checks that the groups, which have ended at `end`, held all the values. */
export function checkGroupsAreComplete(end: number, valueCount: number): void {
  if (end !== valueCount) throw new Error(`its groups hold ${end} values instead of ${valueCount}`);
}

function readGroups(representation: GribSection, reader: BitReader, values: Float64Array): void {
  const referenceBits = representation.unsigned(20);
  // By code table 5.5, this many of the largest integers of a width stand for missing values.
  const missingCodes = representation.unsigned(23);
  const groupCount = representation.unsigned(32, 4);
  const [leastWidth, widthBits] = [representation.unsigned(36), representation.unsigned(37)];
  const [leastLength, lengthStep] = [representation.unsigned(38, 4), representation.unsigned(42)];
  const [lastLength, lengthBits] = [representation.unsigned(43, 4), representation.unsigned(47)];
  if (missingCodes > 2) throw new Error(`it manages missing values in the unknown way ${missingCodes}`);
  checkGroupCount(groupCount, values.length);

  const references = reader.splitOffList(groupCount, referenceBits);
  const widths = reader.splitOffList(groupCount, widthBits);
  const lengths = reader.splitOffList(groupCount, lengthBits);
  const leastMissingByWidth = Float64Array.from({ length: 256 }, (_, width) => 2 ** width - missingCodes);
  let end = 0;
  for (let group = 1; group <= groupCount; group++) {
    const reference = references.read(referenceBits);
    const width = leastWidth + widths.read(widthBits);
    const start = end;
    end += group === groupCount ? lastLength : leastLength + lengthStep * lengths.read(lengthBits);
    checkGroup(end, width, values.length);
    reader.readInto(values, start, end, width, reference);
    if (missingCodes === 0) continue;
    // A group of width 0 is constant, so its reference says whether it is missing.
    const leastMissing = width === 0 ? leastMissingByWidth[referenceBits] : reference + leastMissingByWidth[width];
    for (let i = start; i < end; i++) if (values[i] >= leastMissing) values[i] = Number.NaN;
  }
  checkGroupsAreComplete(end, values.length);
}

/** Fills `values` with the packed integers of template 5.2, and with NaN for those that are missing. */
export function unpackComplex(representation: GribSection, packed: Uint8Array, values: Float64Array): void {
  readGroups(representation, new BitReader(packed), values);
}

/** Does the same for template 5.3, whose data start with the first values and the least difference. */
export function unpackDifferenced(representation: GribSection, packed: Uint8Array, values: Float64Array): void {
  const order = representation.unsigned(48);
  if (order > 2) throw new Error(`it claims spatial differencing of order ${order}`);
  const descriptorBits = order === 0 ? 0 : 8 * representation.unsigned(49);
  const reader = new BitReader(packed);
  const firstValues = Array.from({ length: order }, () => reader.read(descriptorBits));
  const minimum = reader.readSigned(descriptorBits);
  readGroups(representation, reader, values);
  undoDifferencing(values, firstValues, minimum);
}
