// An image of complex values is read with two bands for each of its own. This gives those bands their metadata.
import { createFillBlock } from "../../../array/blocks.js";
import type { Stored } from "../../../model/data-type.js";
import { createIndexLabels } from "../../../model/dimension.js";
import type { BlockArray } from "../../../model/raster.js";
import type { GdalDataset } from "../dataset.js";
import { createGdalMetadata } from "../ifd/gdal-metadata.js";

const PARTS = ["real", "imaginary"];

/** Returns a mask that is 0 where the real part of an image's one complex band is the nodata value. */
function createRealPartMask(image: BlockArray, nodata: Stored): BlockArray {
  return {
    dataType: "uint8",
    shape: image.shape.slice(1),
    blockShape: image.blockShape.slice(1),
    fill: 0,
    // The mask has no bytes of its own to fetch.
    locateBlock: async () => null,
    async readBlock(position, signal) {
      const { data, strides } = (await image.readBlock([0, ...position], signal)) ?? createFillBlock(image);
      const mask = new Uint8Array(Math.ceil(data.length / 2)).map((_, cell) =>
        Number(data[2 * cell] !== nodata && !Number.isNaN(data[2 * cell])),
      );
      return { data: mask, strides: strides.slice(1).map((stride) => stride / 2) };
    },
  };
}

/** Moves the metadata of each complex band to the two bands that hold its parts, and names those. */
export function describeComplexBands(dataset: GdalDataset): GdalDataset {
  const { images, masks, metadata, nodata, notices } = dataset;
  const complexBands = createIndexLabels(images[0].shape[0] / 2);
  const items = metadata.listItems().flatMap((item) => {
    const { band, name } = item;
    if (band === undefined) return [item];
    // GDAL's statistics are those of the real part.
    return (name.startsWith("STATISTICS_") ? [0] : [0, 1]).map((part) => ({ ...item, band: 2 * band + part }));
  });
  const names = complexBands.flatMap((band) => {
    const own = metadata.getItem("DESCRIPTION", band) ?? (complexBands.length > 1 ? `${band + 1}` : "");
    return PARTS.map((part, index) => ({ name: "DESCRIPTION", band: 2 * band + index, text: `${own} ${part}`.trim() }));
  });
  // GDAL compares only the real part with the nodata value, and then hides the whole value.
  const [first] = nodata;
  const masksByRealPart = first !== undefined && masks.length === 0;
  const isOneBand = complexBands.length === 1;
  return {
    ...dataset,
    metadata: createGdalMetadata([...items, ...names], metadata.xml),
    nodata: complexBands.flatMap((band) => [nodata[band], undefined]),
    masks: masksByRealPart && isOneBand ? images.map((image) => createRealPartMask(image, first)) : masks,
    notices:
      masksByRealPart && !isOneBand
        ? [...notices, "The nodata value hides only the real part of a complex band."]
        : notices,
  };
}
