// Unpacks the binary data section of GRIB1.
import { BitReader } from "../../bit-reader.js";
import type { GribField } from "../message.js";
import { unpackIeee } from "./ieee.js";
import { applyScaling, fillConstant } from "./scaling.js";
import { isGrib1Boustrophedonic, unpackGrib1SecondOrder } from "./second-order.js";
import { createPackingError, createSpectralError } from "./unsupported.js";

/** The flags in octet 4 (code table 11). */
const IS_SPECTRAL = 0x80;
const IS_COMPLEX = 0x40;
const IS_INTEGER = 0x20;
const HAS_MORE_FLAGS = 0x10;
/** The flag in octet 14 for a matrix of values at each point. */
const HAS_MATRICES = 0x40;
/** ECMWF marks a field that has no values with a binary scale factor whose bits are all set. */
const NO_VALUES = -32767;

/** Checks that a field's packing can be read, and returns whether it reversed every second row. */
export function inspectGrib1Packing({ data }: GribField): { isBoustrophedonic: boolean } {
  const flags = data.unsigned(4);
  if (flags & IS_SPECTRAL) throw createSpectralError();
  // ECMWF marks IEEE floats with both of the last two flags.
  const hasMatrices =
    flags & IS_COMPLEX ? data.unsigned(14) & HAS_MATRICES : flags & HAS_MORE_FLAGS && !(flags & IS_INTEGER);
  if (hasMatrices) throw createPackingError("as a matrix at each point");
  return { isBoustrophedonic: (flags & IS_COMPLEX) !== 0 && isGrib1Boustrophedonic(data) };
}

/** Fills `values` with the values that a field stores. `countRowValues` gives the number of them in each row. */
export function unpackGrib1({ product, data }: GribField, values: Float64Array, countRowValues: () => number[]): void {
  const [flags, width] = [data.unsigned(4), data.unsigned(11)];
  const scaling = { reference: data.ibmFloat(7), binaryScale: data.signed(5, 2), decimalScale: product.signed(27, 2) };
  if (scaling.binaryScale === NO_VALUES) {
    values.fill(Number.NaN);
  } else if (flags & IS_COMPLEX) {
    unpackGrib1SecondOrder(data, values, countRowValues);
    applyScaling(values, scaling);
  } else if (flags & HAS_MORE_FLAGS) {
    unpackIeee(data.unsigned(12), data.slice(13), values);
  } else if (width === 0) {
    fillConstant(values, scaling);
  } else {
    new BitReader(data.slice(12)).readInto(values, 0, values.length, width);
    applyScaling(values, scaling);
  }
}
