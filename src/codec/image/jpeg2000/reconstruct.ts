// Turns the code-blocks of a window into its samples (ITU-T T.800, Annexes E to G).
import type { DataType, TypedArray } from "../../../model/data-type.js";
import { allocate } from "../../../model/data-type.js";
import { decodeCodeBlock } from "./block-decoder.js";
import { intersectAreas, type SampleArea } from "./codestream.js";
import { reduceArea } from "./partition.js";
import { type Coefficients, undoWavelet } from "./wavelet.js";
import type { PlannedComponent, WindowPlan } from "./window-plan.js";

/** Returns the number of samples in an area. */
export function countSamples({ x0, y0, x1, y1 }: SampleArea): number {
  return Math.max(0, x1 - x0) * Math.max(0, y1 - y0);
}

const findIndex = ({ x0, y0, x1 }: SampleArea, x: number, y: number): number => (y - y0) * (x1 - x0) + x - x0;

/** Decodes the code-blocks of a component, and undoes the wavelet transform from the lowest resolution up. */
function reconstructComponent(component: PlannedComponent, bytes: Uint8Array): Coefficients {
  const { resolutions, isReversible, blockStyle } = component;
  const createPlane = (area: SampleArea): Coefficients =>
    new (isReversible ? Int32Array : Float32Array)(countSamples(area));
  let lower: Coefficients = new Int32Array(0);
  for (const [resolution, { area, blocks }] of resolutions.entries()) {
    const values = createPlane(area);
    const spacing = resolution === 0 ? 1 : 2;
    const rowStride = spacing * (area.x1 - area.x0);
    for (const block of blocks) {
      const { highX, highY, stepSize } = block;
      const wanted = intersectAreas(block.area, reduceArea(area, spacing, highX, highY));
      const start = findIndex(area, spacing * wanted.x0 + highX, spacing * wanted.y0 + highY);
      decodeCodeBlock(block, bytes, blockStyle, {
        values,
        area: wanted,
        start,
        columnStride: spacing,
        rowStride,
        stepSize,
      });
    }
    if (resolution > 0 && values.length > 0) {
      // The samples of the resolution below go to the even positions.
      const { x0, y0, x1, y1 } = reduceArea(area, 2);
      for (let y = y0; y < y1; y++) {
        let source = findIndex(resolutions[resolution - 1].area, x0, y);
        let index = findIndex(area, 2 * x0, 2 * y);
        for (const end = source + x1 - x0; source < end; index += 2) values[index] = lower[source++];
      }
      undoWavelet(values, area);
    }
    lower = values;
  }
  return lower;
}

/** Turns the first three components back into red, green and blue (G.2 and G.3). */
function undoColourTransform([first, second, third]: readonly Coefficients[]): void {
  const isLikeFirst = (plane: Coefficients): boolean =>
    plane.constructor === first.constructor && plane.length === first.length;
  if (!third || !isLikeFirst(second) || !isLikeFirst(third)) {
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

/** Decodes a window into samples, pixel by pixel and row by row. A subsampled component repeats its samples. */
export function reconstructWindow({ area, tiles }: WindowPlan, bytes: Uint8Array, dataType: DataType): TypedArray {
  const componentCount = tiles[0]?.components.length ?? 0;
  const samples = allocate(dataType, countSamples(area) * componentCount);
  for (const tile of tiles) {
    const planes = tile.components.map((component) => reconstructComponent(component, bytes));
    if (tile.hasColourTransform) undoColourTransform(planes);
    for (const [band, { resolutions, bitDepth, isSigned, stepX, stepY }] of tile.components.entries()) {
      const [plane, from] = [planes[band], resolutions[resolutions.length - 1].area];
      const half = 1 << (bitDepth - 1);
      // Unsigned samples were centred on zero before they were coded (G.1).
      const shift = isSigned ? 0 : half;
      const { x0, y0, x1, y1 } = tile.area;
      const columns = Int32Array.from({ length: x1 - x0 }, (_, x) => Math.max(from.x0, Math.floor((x0 + x) / stepX)));
      for (let y = y0; y < y1; y++) {
        const rowStart = findIndex(from, 0, Math.max(from.y0, Math.floor(y / stepY)));
        let index = findIndex(area, x0, y) * componentCount + band;
        for (let x = 0; x < columns.length; x++, index += componentCount) {
          samples[index] = Math.max(-half, Math.min(half - 1, Math.round(plane[rowStart + columns[x]]))) + shift;
        }
      }
    }
  }
  return samples;
}
