// Picks the code-blocks that a window of an image needs at one resolution. The result is plain data and bytes, so a
// decoder worker is sent only that much of a tile, however large the tile is.
import { concatBytes } from "../../../store/store.js";
import { type ImageComponent, intersectAreas, isEmptyArea, type SampleArea } from "./codestream.js";
import type { ParsedTile, TileComponent } from "./packets.js";
import { reduceArea } from "./partition.js";

/** A code-block, with what is needed of its subband. */
export interface PlannedBlock {
  readonly area: SampleArea;
  readonly bitPlanes: number;
  readonly highX: number;
  readonly highY: number;
  /** The size of a quantization step. */
  readonly stepSize: number;
  /** The runs of coding passes, each with its place in the plan's bytes. */
  readonly segments: readonly { readonly passCount: number; readonly start: number; readonly length: number }[];
}

/** The work for one component of one tile. */
export interface PlannedComponent extends ImageComponent {
  readonly isReversible: boolean;
  readonly blockStyle: number;
  /** The area to reconstruct at each resolution, from the lowest, and the code-blocks that reach into it. */
  readonly resolutions: readonly { readonly area: SampleArea; readonly blocks: readonly PlannedBlock[] }[];
}

/** The work for a window. The areas of the window and of its tiles are on the grid of the reduced image. */
export interface WindowPlan {
  readonly area: SampleArea;
  readonly tiles: readonly {
    readonly area: SampleArea;
    readonly hasColourTransform: boolean;
    readonly components: readonly PlannedComponent[];
  }[];
}

/** Each of the 9-7 wavelet's four lifting steps reads one sample further, so a cut edge spoils this many. */
const WAVELET_MARGIN = 4;

/** Adds the pieces of a segment to the plan's bytes, and returns where they are. */
type AppendPieces = (pieces: readonly Uint8Array[]) => { start: number; length: number };

function planComponent(
  component: TileComponent,
  window: SampleArea,
  reduction: number,
  append: AppendPieces,
): PlannedComponent {
  const { style, resolutions: all, ...image } = component;
  const { stepX, stepY, bitDepth } = image;
  const resolutions: PlannedComponent["resolutions"][number][] = [];
  let { x0, y0, x1, y1 } = window;
  [x0, y0, x1, y1] = [Math.floor(x0 / stepX), Math.floor(y0 / stepY), Math.ceil(x1 / stepX), Math.ceil(y1 / stepY)];
  for (let resolution = style.levels - reduction; resolution >= 0; resolution--) {
    const padded = {
      x0: x0 - WAVELET_MARGIN,
      y0: y0 - WAVELET_MARGIN,
      x1: x1 + WAVELET_MARGIN,
      y1: y1 + WAVELET_MARGIN,
    };
    const area = intersectAreas(padded, all[resolution].area);
    const blocks = all[resolution].subbands.flatMap(({ highX, highY, step, blocks: coded }) => {
      const wanted = reduceArea(area, resolution === 0 ? 1 : 2, highX, highY);
      const stepSize = style.isReversible ? 1 : step.relativeSize * 2 ** (bitDepth + highX + highY);
      return coded
        .filter((block) => !isEmptyArea(intersectAreas(block.area, wanted)))
        .map((block): PlannedBlock => {
          const segments = block.segments.map(({ passCount, pieces }) => ({ passCount, ...append(pieces) }));
          return { area: block.area, bitPlanes: block.bitPlanes, highX, highY, stepSize, segments };
        });
    });
    resolutions.unshift({ area, blocks });
    ({ x0, y0, x1, y1 } = reduceArea(area, 2));
  }
  return { ...image, isReversible: style.isReversible, blockStyle: style.blockStyle, resolutions };
}

/** Plans a window of the image that is left when the `reduction` highest resolutions are left out. */
export function planWindow(
  tiles: readonly ParsedTile[],
  window: SampleArea,
  reduction: number,
): { plan: WindowPlan; bytes: Uint8Array } {
  const allPieces: Uint8Array[] = [];
  let end = 0;
  const append: AppendPieces = (pieces) => {
    const start = end;
    for (const piece of pieces) {
      allPieces.push(piece);
      end += piece.length;
    }
    return { start, length: end - start };
  };
  const planned = tiles.map((tile) => {
    const area = intersectAreas(window, reduceArea(tile.area, 2 ** reduction));
    const components = tile.components.map((component) => planComponent(component, area, reduction, append));
    return { area, hasColourTransform: tile.style.hasColourTransform, components };
  });
  return { plan: { area: window, tiles: planned }, bytes: concatBytes(allPieces) };
}
