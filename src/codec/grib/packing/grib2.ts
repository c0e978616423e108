// Unpacks the data section of GRIB2, by the template of its data representation section (code table 5.0).
import { BitReader } from "../../bit-reader.js";
import { decodeCcsds } from "../../compression/ccsds.js";
import type { GribField } from "../message.js";
import type { GribSection } from "../section.js";
import { unpackComplex, unpackDifferenced } from "./complex.js";
import { unpackIeee } from "./ieee.js";
import { unpackRunLength } from "./run-length.js";
import { applyScaling, fillConstant } from "./scaling.js";
import { unpackGrib2SecondOrder } from "./second-order.js";
import { createPackingError, createSpectralError } from "./unsupported.js";

/** Fills `values` from the contents of a data section. */
type Unpack = (representation: GribSection, packed: Uint8Array, values: Float64Array) => void | Promise<void>;

const SPECTRAL_TEMPLATES = [50, 51, 53, 50000];
/** The options in octet 22 of template 5.42, which are libaec's flags. */
const CCSDS_OPTIONS = { signed: 1, preprocessed: 8, restricted: 16, paddedIntervals: 32 };

const unpackSimple: Unpack = (representation, packed, values) =>
  new BitReader(packed).readInto(values, 0, values.length, representation.unsigned(20));

const unpackCcsds: Unpack = (representation, packed, values) => {
  const options = representation.unsigned(22);
  if (options & CCSDS_OPTIONS.signed) throw createPackingError("as signed CCSDS samples");
  decodeCcsds(packed, values, {
    bitsPerSample: representation.unsigned(20),
    blockSize: representation.unsigned(23),
    intervalBlocks: representation.unsigned(24, 2),
    isPreprocessed: (options & CCSDS_OPTIONS.preprocessed) !== 0,
    isRestricted: (options & CCSDS_OPTIONS.restricted) !== 0,
    isIntervalPadded: (options & CCSDS_OPTIONS.paddedIntervals) !== 0,
  });
};

/** All the samples of a pixel make one integer, so that RGB holds 24 bits and RGB with alpha holds 32. */
const unpackPng: Unpack = async (_representation, packed, values) => {
  const { decodePng } = await import("../../image/png.js");
  const { width, bitsPerPixel, scanlines } = await decodePng(packed, values.length);
  const reader = new BitReader(scanlines);
  for (let start = 0; start < values.length; start += width) {
    reader.read(8);
    reader.readInto(values, start, start + width, bitsPerPixel);
    reader.alignToByte();
  }
};

/** A field with a bitmap is usually an image of one row, so only the number of samples is checked. */
const unpackJpeg2000: Unpack = async (_representation, packed, values) => {
  const { decodeJpeg2000 } = await import("../../image/jpeg2000/decode-jpeg2000.js");
  const { samples } = decodeJpeg2000(packed, values.length);
  if (samples.length !== values.length)
    throw new Error(`it holds ${samples.length} values instead of ${values.length}`);
  values.set(samples);
};

const hasNoBits = (representation: GribSection): boolean => representation.unsigned(20) === 0;
const hasNoGroups = (representation: GribSection): boolean => representation.unsigned(32, 4) === 0;

/** Adds the scaling in octets 12 to 19 to a packing of integers. */
function withScaling(unpackIntegers: Unpack, isConstant = hasNoBits): Unpack {
  return async (representation, packed, values) => {
    const scaling = {
      reference: representation.ieeeFloat(12),
      binaryScale: representation.signed(16, 2),
      decimalScale: representation.signed(18, 2),
    };
    if (isConstant(representation)) return fillConstant(values, scaling);
    await unpackIntegers(representation, packed, values);
    applyScaling(values, scaling);
  };
}

/** Template 5.61 packs the logarithm of each value plus an offset. */
const unpackLogarithms: Unpack = async (representation, packed, values) => {
  await withScaling(unpackSimple)(representation, packed, values);
  const offset = representation.ieeeFloat(21);
  for (let i = 0; i < values.length; i++) values[i] = Math.exp(values[i]) - offset;
};

const unpackByTemplate: Record<number, Unpack | undefined> = {
  0: withScaling(unpackSimple),
  2: withScaling(unpackComplex, hasNoGroups),
  3: withScaling(unpackDifferenced, hasNoGroups),
  4: (representation, packed, values) => unpackIeee(representation.unsigned(12), packed, values),
  40: withScaling(unpackJpeg2000),
  41: withScaling(unpackPng),
  42: withScaling(unpackCcsds),
  61: unpackLogarithms,
  200: unpackRunLength,
  // NCEP used these two numbers before WMO adopted the templates.
  40000: withScaling(unpackJpeg2000),
  40010: withScaling(unpackPng),
  50001: withScaling(unpackGrib2SecondOrder),
  50002: withScaling(unpackGrib2SecondOrder),
};

function findUnpack(template: number): Unpack {
  const unpack = unpackByTemplate[template];
  if (unpack) return unpack;
  throw SPECTRAL_TEMPLATES.includes(template) ? createSpectralError() : createPackingError(`by template 5.${template}`);
}

/** Checks that a field's packing can be read, and returns whether it reversed every second row. */
export function inspectGrib2Packing({ representation }: GribField): { isBoustrophedonic: boolean } {
  const template = representation.unsigned(10, 2);
  findUnpack(template);
  return { isBoustrophedonic: template === 50002 && (representation.unsigned(32) & 0x80) !== 0 };
}

/** Fills `values` with the values that a field stores. */
export async function unpackGrib2({ representation, data }: GribField, values: Float64Array): Promise<void> {
  const statedCount = representation.unsigned(6, 4);
  if (statedCount !== values.length) throw new Error(`it packs ${statedCount} values for ${values.length} points`);
  await findUnpack(representation.unsigned(10, 2))(representation, data.slice(6), values);
}
