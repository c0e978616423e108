// Reads how a tile and its components are coded, from the COD, COC, QCD and QCC segments (ITU-T T.800, A.6).
import { type CodedTile, createJpeg2000Error, findSegment, readUnsigned } from "./codestream.js";

/** The bits of a code-block's style (table A.19). Predictable termination needs nothing of a decoder. */
export const BLOCK_STYLE = {
  bypass: 0x01,
  resetContexts: 0x02,
  terminateEachPass: 0x04,
  verticallyCausal: 0x08,
  segmentationSymbols: 0x20,
} as const;

/** What all the components of a tile share. */
export interface TileStyle {
  /** The order of the packets, from 0 to 4 (table A.16). */
  readonly progression: number;
  readonly layerCount: number;
  /** Whether the first three components went through a colour transform. */
  readonly hasColourTransform: boolean;
}

/** How one component of a tile is coded. Sizes are given as powers of two, for x and then y. */
export interface ComponentStyle {
  /** The number of wavelet decompositions. */
  readonly levels: number;
  /** Whether the wavelet is the 5-3 one, which works in integers, and not the 9-7 one. */
  readonly isReversible: boolean;
  readonly blockExponents: readonly [number, number];
  readonly blockStyle: number;
  /** The size of a precinct at each resolution, from the lowest. */
  readonly precinctExponents: readonly (readonly [number, number])[];
  /** The quantization of each subband, from the lowest. */
  readonly steps: readonly QuantizationStep[];
}

/** The quantization of one subband (E.1). */
export interface QuantizationStep {
  /** The number of bit planes in the magnitude of a coefficient. */
  readonly bitPlanes: number;
  /** The size of a step, as a fraction of the subband's range. */
  readonly relativeSize: number;
}

const MAX_LEVELS = 32;
const DEFAULT_PRECINCT_EXPONENTS = 0xff;
const HIGH_THROUGHPUT_STYLES = 0xc0;
/** The quantization styles of table A.28. */
const [NO_QUANTIZATION, DERIVED_STEPS] = [0, 1];

/** Reads the style of a whole tile. */
export function readTileStyle(tile: Pick<CodedTile, "headers">): TileStyle {
  const { contents } = findSegment(tile, "style");
  const [progression, layerCount] = [readUnsigned(contents, 1, 1), readUnsigned(contents, 2, 2)];
  const transform = readUnsigned(contents, 4, 1);
  if (progression > 4 || layerCount === 0 || transform > 1) throw new Error("its JPEG 2000 coding style is invalid");
  return { progression, layerCount, hasColourTransform: transform === 1 };
}

function readSteps(contents: Uint8Array, levels: number): QuantizationStep[] {
  const [guardBits, style] = [contents[0] >> 5, contents[0] & 0x1f];
  return Array.from({ length: 1 + 3 * levels }, (_, subband) => {
    const packed =
      style === NO_QUANTIZATION
        ? (readUnsigned(contents, 1 + subband, 1) >> 3) << 11
        : readUnsigned(contents, style === DERIVED_STEPS ? 1 : 1 + 2 * subband, 2);
    // A derived step doubles with each resolution after the first two.
    const exponent = (packed >> 11) - (style === DERIVED_STEPS ? Math.trunc((subband - 1) / 3) : 0);
    return { bitPlanes: guardBits + exponent - 1, relativeSize: 2 ** -exponent * (1 + (packed & 0x7ff) / 2 ** 11) };
  });
}

/** Reads the style of one component of a tile. */
export function readComponentStyle(tile: Pick<CodedTile, "headers">, component: number): ComponentStyle {
  const { contents, isForAll } = findSegment(tile, "style", component);
  const read = (index: number): number => readUnsigned(contents, (isForAll ? 5 : 1) + index, 1);
  const [levels, blockX, blockY, blockStyle, wavelet] = [read(0), read(1) + 2, read(2) + 2, read(3), read(4)];
  if (blockStyle & HIGH_THROUGHPUT_STYLES) throw createJpeg2000Error("high-throughput coding");
  const hasPrecinctSizes = contents[0] & 1;
  const precinctExponents = Array.from({ length: levels + 1 }, (_, resolution) => {
    const packed = hasPrecinctSizes ? read(5 + resolution) : DEFAULT_PRECINCT_EXPONENTS;
    return [packed & 15, packed >> 4] as const;
  });
  if (levels > MAX_LEVELS || blockX + blockY > 12 || wavelet > 1 || precinctExponents.slice(1).flat().includes(0)) {
    throw new Error("its JPEG 2000 coding style is invalid");
  }
  const steps = readSteps(findSegment(tile, "quantization", component).contents, levels);
  return {
    levels,
    isReversible: wavelet === 1,
    blockExponents: [blockX, blockY],
    blockStyle,
    precinctExponents,
    steps,
  };
}
