// Decodes JPEG 2000 (ITU-T T.800, Part 1). The WebAssembly build of OpenJPEG in @cornerstonejs/codec-openjpeg is not
// used, because it silently clamps samples to 16 bits, and GRIB fields often have more.
import { concatBytes } from "../../../store/store.js";
import { decodeCodeBlock } from "./block-decoder.js";
import {
  type CodedTile,
  createJpeg2000Error,
  parseCodestream,
  type SampleArea,
  type SampleDepth,
} from "./codestream.js";
import { readComponentStyle, readTileStyle } from "./coding-style.js";
import { readPackets, type TileComponent } from "./packets.js";
import { listResolutions } from "./partition.js";
import { type Coefficients, undoWavelet } from "./wavelet.js";

/** A decoded image. A JP2 file's palette and colour space are not applied. */
export interface Jpeg2000Image {
  readonly width: number;
  readonly height: number;
  /** Each component has its samples row by row. */
  readonly components: readonly (SampleDepth & { readonly samples: Int32Array })[];
}

/** The most code-blocks in an image, each counted once for every layer. It bounds the time to read the packets. */
const MAX_BLOCK_LAYERS = 2 ** 21;

const countSamples = ({ x0, y0, x1, y1 }: SampleArea): number => (x1 - x0) * (y1 - y0);

/** Copies the samples of one resolution to the even positions of the next. */
function spreadToEvenPositions(
  lower: Coefficients,
  lowerArea: SampleArea,
  values: Coefficients,
  area: SampleArea,
): void {
  const lowerWidth = lowerArea.x1 - lowerArea.x0;
  for (let source = 0, row = area.y0 % 2; source < lower.length; row += 2) {
    let index = row * (area.x1 - area.x0) + (area.x0 % 2);
    for (const end = source + lowerWidth; source < end; index += 2) values[index] = lower[source++];
  }
}

/** Decodes the code-blocks of a tile's component, and undoes the wavelet transform from the lowest resolution up. */
function reconstructComponent({ style, resolutions }: TileComponent, bitDepth: number): Coefficients {
  let lower: Coefficients = new Int32Array(0);
  for (const [resolution, { area, subbands }] of resolutions.entries()) {
    const values = style.isReversible ? new Int32Array(countSamples(area)) : new Float32Array(countSamples(area));
    const width = area.x1 - area.x0;
    const spacing = resolution === 0 ? 1 : 2;
    for (const subband of subbands) {
      const { highX, highY, step } = subband;
      const stepSize = style.isReversible ? 1 : step.relativeSize * 2 ** (bitDepth + highX + highY);
      for (const block of subband.blocks) {
        const start = (spacing * block.area.y0 + highY - area.y0) * width + spacing * block.area.x0 + highX - area.x0;
        const target = { values, start, columnStride: spacing, rowStride: spacing * width, stepSize };
        decodeCodeBlock(block, subband, style.blockStyle, target);
      }
    }
    if (resolution > 0 && values.length > 0) {
      spreadToEvenPositions(lower, resolutions[resolution - 1].area, values, area);
      undoWavelet(values, area);
    }
    lower = values;
  }
  return lower;
}

/** Turns the first three components back into red, green and blue (G.2 and G.3). */
function undoColourTransform([first, second, third]: readonly Coefficients[]): void {
  if (!third || first.constructor !== second.constructor || first.constructor !== third.constructor) {
    throw new Error("its JPEG 2000 image has a colour transform that does not suit its components");
  }
  const isReversible = first instanceof Int32Array;
  for (let i = 0; i < first.length; i++) {
    const [luma, blueDifference, redDifference] = [first[i], second[i], third[i]];
    if (isReversible) {
      second[i] = luma - ((blueDifference + redDifference) >> 2);
      first[i] = redDifference + second[i];
      third[i] = blueDifference + second[i];
    } else {
      first[i] = luma + 1.402 * redDifference;
      second[i] = luma - 0.34413 * blueDifference - 0.71414 * redDifference;
      third[i] = luma + 1.772 * blueDifference;
    }
  }
}

function decodeTile(tile: CodedTile, depths: readonly SampleDepth[], countBlocks: (count: number) => void) {
  const style = readTileStyle(tile);
  const components = depths.map((_, component): TileComponent => {
    const componentStyle = readComponentStyle(tile, component);
    return { style: componentStyle, resolutions: listResolutions(tile.area, componentStyle) };
  });
  readPackets(concatBytes(tile.parts), { area: tile.area, style, components }, countBlocks);
  const planes = components.map((component, index) => reconstructComponent(component, depths[index].bitDepth));
  if (style.hasColourTransform) undoColourTransform(planes);
  return planes;
}

/** Copies a tile's component into the image. Unsigned samples were centred on zero before they were coded (G.1). */
function placeTile(
  plane: Coefficients,
  tile: SampleArea,
  component: Jpeg2000Image["components"][number],
  image: SampleArea,
): void {
  const { samples, bitDepth, isSigned } = component;
  const half = 1 << (bitDepth - 1);
  const shift = isSigned ? 0 : half;
  for (let source = 0, y = tile.y0; y < tile.y1; y++) {
    let index = (y - image.y0) * (image.x1 - image.x0) + tile.x0 - image.x0;
    for (const end = source + tile.x1 - tile.x0; source < end; source++) {
      samples[index++] = Math.max(-half, Math.min(half - 1, Math.round(plane[source]))) + shift;
    }
  }
}

/** Decodes a codestream or a JP2 file. It throws if all the components together have more than `maxSamples`. */
export function decodeJpeg2000(bytes: Uint8Array, maxSamples: number): Jpeg2000Image {
  const { area, components: depths, tiles } = parseCodestream(bytes);
  const sampleCount = countSamples(area) * depths.length;
  if (sampleCount > maxSamples)
    throw new Error(`its JPEG 2000 image has ${sampleCount} samples instead of ${maxSamples}`);
  const components = depths.map((depth) => ({ ...depth, samples: new Int32Array(countSamples(area)) }));
  let blockLayers = 0;
  const countBlocks = (count: number): void => {
    blockLayers += count;
    if (blockLayers > MAX_BLOCK_LAYERS) throw createJpeg2000Error(`over ${MAX_BLOCK_LAYERS} code-blocks in its layers`);
  };
  for (const tile of tiles) {
    for (const [index, plane] of decodeTile(tile, depths, countBlocks).entries()) {
      placeTile(plane, tile.area, components[index], area);
    }
  }
  return { width: area.x1 - area.x0, height: area.y1 - area.y0, components };
}
