// Opens each resolution of the wavelet transform as a `band, y, x` array, like an overview.
import { checkBlockSize } from "../../array/blocks.js";
import type { DecodeJob } from "../../codec/decode.js";
import {
  createJpeg2000Error,
  intersectAreas,
  isEmptyArea,
  locateTile,
  type MainHeader,
  type SampleArea,
} from "../../codec/image/jpeg2000/codestream.js";
import { readComponentStyle } from "../../codec/image/jpeg2000/coding-style.js";
import { reduceArea } from "../../codec/image/jpeg2000/partition.js";
import { planWindow } from "../../codec/image/jpeg2000/window-plan.js";
import type { DataType } from "../../model/data-type.js";
import { reportAsCorrupt } from "../../model/error.js";
import type { BlockArray } from "../../model/raster.js";
import { type OpenContext, readDecodedBlock } from "../context.js";
import { readTile } from "./read-tile.js";
import { TileIndex } from "./tile-index.js";

/** A larger tile is decoded in windows of this size. */
const MAX_BLOCK_SIDE = 1024;
/** As in GDAL, a level whose sides are no longer than this is the last. */
const SMALL_LEVEL_SIDE = 128;

/** Returns the smallest type that holds the samples of every component. */
function chooseDataType({ components }: MainHeader): DataType {
  const isSigned = components.some((component) => component.isSigned);
  const bits = Math.max(...components.map((component) => component.bitDepth + Number(isSigned && !component.isSigned)));
  // GDAL reads signed samples of 8 bits as 16-bit values too.
  if (isSigned) return bits <= 16 ? "int16" : "int32";
  return bits <= 8 ? "uint8" : bits <= 16 ? "uint16" : "uint32";
}

/** Returns the tiles that have samples in a window of the image reduced by a factor. */
function findTiles(main: MainHeader, window: SampleArea, factor: number): number[] {
  const { x0, y0, x1, y1 } = main.firstTile;
  const [left, right] = [window.x0, window.x1 - 1].map((x) => Math.floor((x * factor - x0) / (x1 - x0)));
  const [top, bottom] = [window.y0, window.y1 - 1].map((y) => Math.floor((y * factor - y0) / (y1 - y0)));
  const tiles: number[] = [];
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) tiles.push(row * main.tilesAcross + column);
  }
  return tiles.filter((tile) => !isEmptyArea(reduceArea(locateTile(main, tile), factor)));
}

/** Opens the levels of a codestream that starts at `start` in the file. `isYCbCr` converts its samples to RGB. */
export function openLevels(context: OpenContext, main: MainHeader, start: number, isYCbCr: boolean): BlockArray[] {
  const { cache, store } = context;
  const codestream = { name: store.name, main, index: new TileIndex(context, main, start) };
  const dataType = chooseDataType(main);
  const bands = main.components.length;
  if (isYCbCr && (dataType !== "uint8" || bands !== 3)) throw createJpeg2000Error("YCbCr other than in three bytes");

  function openLevel(reduction: number): BlockArray {
    const cacheScope = cache.newScope();
    const factor = 2 ** reduction;
    const area = reduceArea(main.area, factor);
    const tile = main.firstTile;
    const [width, height] = [area.x1 - area.x0, area.y1 - area.y0];
    const blockWidth = Math.min(MAX_BLOCK_SIDE, width, Math.ceil((tile.x1 - tile.x0) / factor));
    const blockHeight = Math.min(MAX_BLOCK_SIDE, height, Math.ceil((tile.y1 - tile.y0) / factor));
    const blockShape = [bands, blockHeight, blockWidth];
    checkBlockSize({ blockShape, dataType });
    const loadTile = (number: number, signal: AbortSignal) =>
      reportAsCorrupt(`Tile ${number} of ${store.name}`, () =>
        cache.get(
          `${cacheScope}tile/${number}`,
          (loadSignal) => readTile(codestream, number, reduction, loadSignal),
          signal,
        ),
      );
    return {
      dataType,
      shape: [bands, height, width],
      blockShape,
      fill: 0,
      async readBlock([, row, column], signal) {
        const [x0, y0] = [area.x0 + column * blockWidth, area.y0 + row * blockHeight];
        const window = intersectAreas(area, { x0, y0, x1: x0 + blockWidth, y1: y0 + blockHeight });
        const shape = [window.y1 - y0, window.x1 - x0, bands];
        const fetch = async (fetchSignal: AbortSignal): Promise<{ bytes: Uint8Array; job: DecodeJob }> => {
          const tiles = await Promise.all(
            findTiles(main, window, factor).map((number) => loadTile(number, fetchSignal)),
          );
          const { plan, bytes } = planWindow(tiles, window, reduction);
          const codecs = [
            ...(isYCbCr ? [{ id: "rasterlens.ycbcr", configuration: {} }] : []),
            { id: "rasterlens.jpeg2000", configuration: { plan, dataType } },
          ];
          return { bytes, job: { dataType, shape, codecs } };
        };
        const what = `Block ${row}, ${column} of ${store.name}`;
        const data = await readDecodedBlock(context, { key: `${cacheScope}${row}/${column}`, what, fetch }, signal);
        return data && { data, strides: [1, shape[1] * bands, bands] };
      },
    };
  }

  const styles = main.components.map((_, component) => readComponentStyle({ headers: [main.segments] }, component));
  const maxReduction = Math.min(...styles.map((style) => style.levels));
  const levels = [openLevel(0)];
  while (levels.length <= maxReduction && Math.max(...levels[levels.length - 1].shape.slice(1)) > SMALL_LEVEL_SIDE) {
    if (isEmptyArea(reduceArea(main.area, 2 ** levels.length))) break;
    levels.push(openLevel(levels.length));
  }
  return levels;
}
