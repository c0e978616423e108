import { indexLabels, type Label } from "../../model/dimension.js";
import { textOf } from "../../model/json.js";
import { type BlockArray, type Raster, UNNAMED } from "../../model/raster.js";
import type { ReadContext } from "../context.js";
import { placed } from "../placement.js";
import { colorsOf } from "./colors.js";
import { type Directory, readDirectory } from "./directory.js";
import { encodingOf } from "./encoding.js";
import { gridsOf } from "./georeference.js";
import { imageOf } from "./image.js";
import type { TiffFile } from "./tiff-file.js";

const IS_OVERVIEW = 1;
const IS_MASK = 4;

/** The first image of a TIFF as `band, y, x`, with the overviews and masks that follow it. */
export async function bandedRaster(
  context: ReadContext,
  file: TiffFile,
  first: Directory,
  signal?: AbortSignal,
): Promise<Raster> {
  const notices: string[] = [];
  const full = imageOf(context, file, first, context.cache.newScope());
  const [bands] = full.shape;
  const images = [full];
  const masks: BlockArray[] = [];
  for (let index = 1, offset = await file.offsetOf(1, signal); offset; offset = await file.offsetOf(++index, signal)) {
    const directory = await readDirectory(file, offset, signal);
    const [type = 0] = directory.numbers("NewSubfileType");
    if (!(type & (IS_OVERVIEW | IS_MASK))) {
      notices.push("This TIFF holds several images, and only the first is read.");
      break;
    }
    const image = imageOf(context, file, directory, context.cache.newScope());
    if (type & IS_MASK) masks.push(firstBand(image));
    else if (image.shape[0] === bands && image.dataType === full.dataType) images.push({ ...image, fill: full.fill });
  }

  const gridAt = await placed(notices, () => gridsOf(file.name, first));
  const perBand = (name: string): (string | undefined)[] =>
    indexLabels(bands).map((band) => textOf(first.metadata.item(name, band)));
  const encodings = indexLabels(bands).map((band) =>
    encodingOf(first, full.dataType, (name) => first.metadata.item(name, band)),
  );
  const bandLabels: Label[] = perBand("DESCRIPTION").map((description, band) => description ?? band + 1);
  const units = new Set(perBand("UNITTYPE"));
  return {
    name: UNNAMED,
    longName: bands === 1 ? perBand("DESCRIPTION")[0] : undefined,
    units: units.size === 1 ? [...units][0] : undefined,
    dims: (["band", "y", "x"] as const).map((role, axis) => ({ name: role, size: full.shape[axis], role })),
    levels: images
      .sort((a, b) => b.shape[2] - a.shape[2])
      .map((values) => ({
        values,
        mask: masks.find((mask) => String(mask.shape) === String(values.shape.slice(1))),
        grid: gridAt?.(values.shape[2], values.shape[1]),
      })),
    colors: await colorsOf(first, signal),
    notices,
    encodingAt: ([band]) => encodings[band],
    labels: async (axis) => (axis === 0 ? bandLabels : indexLabels(full.shape[axis])),
    labelUnits: () => undefined,
  };
}

function firstBand(image: BlockArray): BlockArray {
  return {
    dataType: image.dataType,
    shape: image.shape.slice(1),
    blockShape: image.blockShape.slice(1),
    fill: 0,
    async readBlock(position, signal) {
      const block = await image.readBlock([0, ...position], signal);
      return block && { data: block.data, strides: block.strides.slice(1) };
    },
  };
}
