import { createFillBlock } from "../../array/blocks.js";
import { parseStored, type Stored, toStored } from "../../model/data-type.js";
import { createIndexLabels } from "../../model/dimension.js";
import type { BlockArray } from "../../model/raster.js";
import type { Cache } from "../../store/cache.js";

/** Returns a mask that is 0 where every band of an image holds its own one of `values`. */
function createMask(cache: Cache, image: BlockArray, values: readonly (Stored | undefined)[]): BlockArray {
  const scope = cache.newScope();
  const [bands, height] = image.shape;
  const [samples, blockHeight, blockWidth] = image.blockShape;

  async function computeBlock([blockRow, blockColumn]: readonly number[], signal: AbortSignal): Promise<Uint8Array> {
    const planes = createIndexLabels(bands / samples);
    const blocks = await Promise.all(planes.map((plane) => image.readBlock([plane, blockRow, blockColumn], signal)));
    const rowCount = Math.min(blockHeight, height - blockRow * blockHeight);
    const mask = new Uint8Array(rowCount * blockWidth);
    for (const [band, missing] of values.entries()) {
      const { data, strides } = blocks[Math.floor(band / samples)] ?? createFillBlock(image);
      for (let row = 0, cell = 0; row < rowCount; row++) {
        const start = (band % samples) * strides[0] + row * strides[1];
        for (let column = 0; column < blockWidth; column++, cell++)
          if (data[start + column * strides[2]] !== missing) mask[cell] = 1;
      }
    }
    return mask;
  }

  return {
    dataType: "uint8",
    shape: image.shape.slice(1),
    blockShape: [blockHeight, blockWidth],
    fill: 0,
    // The mask has no bytes of its own to fetch.
    locateBlock: async () => null,
    async readBlock(position, signal) {
      const load = async (loadSignal: AbortSignal): Promise<{ value: Uint8Array; bytes: number }> => ({
        value: await computeBlock(position, loadSignal),
        bytes: blockHeight * blockWidth,
      });
      return { data: await cache.get(`${scope}${position}`, load, signal), strides: [blockWidth, 1] };
    },
  };
}

/**
 * Returns the mask of each image by GDAL's NODATA_VALUES item, which has one value for each band. A cell has no data
 * only if all its bands hold those values (GDAL RFC 15).
 */
export function createNodataValuesMasks(
  cache: Cache,
  images: readonly BlockArray[],
  text: string,
  notices: string[],
): BlockArray[] {
  const [{ shape, dataType }] = images;
  const numbers = text.trim().split(/\s+/).map(parseStored);
  if (numbers.length !== shape[0] || !numbers.every((number) => number !== undefined)) {
    notices.push("As in GDAL, the NODATA_VALUES item is ignored, because it does not have one number for each band.");
    return [];
  }
  const values = numbers.map((number) => toStored(dataType, number));
  return images.map((image) => createMask(cache, image, values));
}
