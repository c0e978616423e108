import { listSpatialLevels, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { toStored } from "../../model/data-type.js";
import { findAxisByRole, isSpatial } from "../../model/dimension.js";
import type { Encoding } from "../../model/encoding.js";
import { isAbort, RasterLensError, reportAsCorrupt } from "../../model/error.js";
import { type Grid, isOnEarth } from "../../model/grid.js";
import type { Raster } from "../../model/raster.js";
import { parseSliceKeys, selectsPlainBands } from "../../model/selection.js";
import type { JsonObject } from "../../model/text/json.js";
import { splitFragment } from "../../store/address.js";
import { Cache } from "../../store/cache.js";
import { formatInstant, getItemInstant } from "../query/dates.js";
import { describeAddress } from "../stac/addresses.js";
import { type BandSource, getBandNodata, getBandScaling } from "../stac/bands.js";
import type { LinkResolver } from "../stac/link-resolver.js";
import { findAssetStorage } from "../stac/storage.js";

/** A stack keeps this many files open. It opens the others again when it comes back to them. */
const MAX_OPEN_FILES = 2048;
/** The cache counts bytes, so each open file is given this nominal size. */
const BYTES_PER_OPEN_FILE = 2 ** 16;
/** Where any one of several files could answer a question, this many are tried before giving up. */
export const MAX_FILES_TRIED = 3;

/** The values of a stack's `scaling` setting. */
export const SCALING_MODES = ["on", "scale", "off"] as const;
/** Which of the catalog's scale and offset are applied: both, the scale alone, or neither. */
export type ScalingMode = (typeof SCALING_MODES)[number];

/** One resolution level of an asset, whose grid is known to be tied to the Earth. */
export type GeoreferencedLevel = SpatialLevel & { readonly grid: Grid };

/** One two-dimensional slice of an asset, at each of its resolution levels. */
export interface AssetPlane {
  readonly levels: readonly GeoreferencedLevel[];
  /** The slice's index along every dimension, with 0 for x and y. */
  readonly index: readonly number[];
  /** The matching slice of the file's alpha band, if it has one. */
  readonly alpha?: { readonly levels: readonly GeoreferencedLevel[]; readonly index: readonly number[] };
}

/** An asset's address, with the item and the key that name it in errors. */
export type AssetReference = Pick<BandSource, "item" | "key" | "href">;

function addSceneToError(error: unknown, { item, key }: AssetReference): unknown {
  if (!(error instanceof RasterLensError)) return error;
  return new RasterLensError(error.code, `In "${key}" of the scene ${item.id}: ${error.message}`, { cause: error });
}

/**
 * Combines a file's encoding with the catalog's. The catalog's scale and offset replace the file's, and are never
 * applied on top of them. Its nodata value is added to the file's.
 */
function mergeEncoding(fileEncoding: Encoding, source: BandSource, raster: Raster, mode: ScalingMode): Encoding {
  const declared = mode === "off" ? undefined : getBandScaling(source);
  const nodata = getBandNodata(source);
  const stored = nodata === undefined ? undefined : toStored(raster.levels[0].values.dataType, nodata);
  return {
    ...fileEncoding,
    ...(declared && { scale: declared.scale, offset: mode === "scale" ? 0 : declared.offset }),
    nodata: stored === undefined ? fileEncoding.nodata : [...fileEncoding.nodata, stored],
  };
}

/**
 * Finds the slice of a file that a scene stands for. Along each dimension it is the one in the href's fragment, or the
 * only one, or the one with the scene's date.
 */
async function findSliceIndex(raster: Raster, source: BandSource, signal?: AbortSignal): Promise<number[]> {
  const named = new Map(Object.entries(parseSliceKeys(splitFragment(source.href).keys, raster.dims)));
  const findIndexAlong = async (axis: number): Promise<number> => {
    const dim = raster.dims[axis];
    const given = named.get(dim.name) ?? (isSpatial(dim) ? 0 : undefined);
    if (given !== undefined) return given;
    if (dim.role === "band") return source.index;
    if (dim.size === 1) return 0;
    const date = formatInstant(Math.floor(getItemInstant(source.item) ?? 0));
    const labels =
      dim.role === "time" && source.item.properties.datetime ? (await raster.labels(axis, signal)).map(String) : [];
    if (labels.includes(date)) return labels.indexOf(date);
    const sameDay = [...labels.keys()].filter((position) => labels[position].startsWith(date.slice(0, 10)));
    if (sameDay.length === 1) return sameDay[0];
    const fault = `${describeAddress(source.href)} has ${dim.size} slices along "${dim.name}", and the catalog does not say which is meant.`;
    const key = dim.role === "time" ? "tidx" : `sel.${dim.name}`;
    throw new RasterLensError("bad-selection", `${fault} Open the file itself, or end its href with #${key}=INDEX.`);
  };
  const count = raster.dims[findAxisByRole(raster.dims, "band")]?.size ?? 1;
  if (source.index >= count) {
    throw new RasterLensError(
      "corrupt",
      `${describeAddress(source.href)} has no band ${source.index + 1}, though the stack's other scenes or the catalog do.`,
    );
  }
  return Promise.all(raster.dims.map((_, axis) => findIndexAlong(axis)));
}

/** Opens the assets of a stack as they are needed. A file's own georeferencing places it, whatever the catalog says. */
export class AssetReader {
  readonly #links: LinkResolver;
  readonly #scaling: ScalingMode;
  readonly #openRasters = new Cache(MAX_OPEN_FILES * BYTES_PER_OPEN_FILE);

  constructor(links: LinkResolver, scaling: ScalingMode) {
    this.#links = links;
    this.#scaling = scaling;
  }

  /** Opens an asset and returns its resolution levels. It throws if the asset is not tied to the Earth. */
  async openLevels(source: AssetReference, signal?: AbortSignal): Promise<GeoreferencedLevel[]> {
    const { address, keys } = splitFragment(source.href);
    const load = async (loadSignal: AbortSignal) => {
      const rasters = await this.#links.openAsset(source.href, loadSignal, findAssetStorage(source.item, source.key));
      const value = await reportAsCorrupt(describeAddress(address), () => rasters.openRaster(keys.var, loadSignal));
      return { value, bytes: BYTES_PER_OPEN_FILE };
    };
    try {
      // The key leaves out the slice, so that scenes which are slices of one cube share one open file.
      const found = await this.#openRasters.get(JSON.stringify([address, keys.var, keys.crs]), load, signal);
      const levels = listSpatialLevels((selectsPlainBands(keys, found.dims) && found.plainBands) || found);
      if (levels.every(({ grid }) => grid && isOnEarth(grid))) return levels as GeoreferencedLevel[];
      throw new RasterLensError(
        "unsupported",
        [`${describeAddress(address)} is not tied to the Earth.`, ...found.notices].join(" "),
      );
    } catch (error) {
      throw addSceneToError(error, source);
    }
  }

  /**
   * Describes the bands of the first of these files that opens, as STAC band objects. Failures are ignored here,
   * because they are reported when the file's pixels are read.
   */
  async describeBands(files: readonly AssetReference[], signal?: AbortSignal): Promise<JsonObject[] | undefined> {
    for (const file of files) {
      try {
        return await this.#readBandDescriptions(file, signal && AbortSignal.any([signal]));
      } catch (error) {
        if (isAbort(error)) throw error;
      }
    }
    return undefined;
  }

  async #readBandDescriptions(source: AssetReference, signal?: AbortSignal): Promise<JsonObject[]> {
    const [{ raster }] = await this.openLevels(source, signal);
    const axis = findAxisByRole(raster.dims, "band");
    const labels = axis < 0 ? [1] : await raster.labels(axis, signal);
    return labels.map((label, position) => ({
      name:
        typeof label === "string" ? label : ["red", "green", "blue"][raster.colors.rgbBands?.indexOf(position) ?? -1],
      data_type: raster.levels[0].values.dataType,
      unit: raster.units,
    }));
  }

  /** Opens the slice that holds one band of a scene, with the catalog's scale, offset and nodata applied. */
  async openPlane(source: BandSource, signal?: AbortSignal): Promise<AssetPlane> {
    const fileLevels = await this.openLevels(source, signal);
    const [{ raster }] = fileLevels;
    const index = await findSliceIndex(raster, source, signal).catch((error: unknown) =>
      Promise.reject(addSceneToError(error, source)),
    );
    const encoding = mergeEncoding(raster.encodingAt(index), source, raster, this.#scaling);
    const levels = fileLevels.map((level) => ({ ...level, raster: { ...raster, encodingAt: () => encoding } }));
    const [axis, { alphaBand }] = [findAxisByRole(raster.dims, "band"), raster.colors];
    const hasAlpha = alphaBand !== undefined && axis >= 0;
    return { levels, index, alpha: hasAlpha ? { levels: fileLevels, index: index.with(axis, alphaBand) } : undefined };
  }
}
