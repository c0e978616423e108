import { normalizeBandName } from "../../analysis/expression/spectral-indices.js";
import type { FormatDefinition } from "../../formats/format-definition.js";
import { findRasterFormatByMediaType, findRasterFormatByPath } from "../../formats/media-types.js";
import { tiffFormat } from "../../formats/tiff/format.js";
import { zarrFormat } from "../../formats/zarr/format.js";
import type { ValueClass } from "../../model/classes.js";
import { parseStored } from "../../model/data-type.js";
import { asList, asNumber, asObject, asText, type JsonObject } from "../../model/text/json.js";
import { splitFragment } from "../../store/address.js";
import type { Asset, Item } from "../types.js";

/** The common band names of STAC's electro-optical extension, by wavelength, with `pan` last. */
export const COMMON_NAMES =
  "coastal blue green05 green yellow red rededge rededge071 rededge075 rededge078 nir nir08 nir09 cirrus swir16 swir22 lwir lwir11 lwir12 pan".split(
    " ",
  );

/** The roles of assets that describe a scene rather than hold its values. */
const AUXILIARY_ROLES = ["thumbnail", "overview", "metadata", "tiles", "index", "graphic"];
const PREVIEW_KEY = /^(visual|tci|overview|preview|thumbnail|browse)$/i;
/** Catalogs give these media types to files of any kind, so the extension must decide. */
const GENERIC_MEDIA_TYPE = /^(|(application|binary)\/octet-stream|application\/(x-)?zip|image\/?)$/i;
const NON_RASTER_EXTENSION =
  /\.(json|geojson|xml|txt|html?|png|jpe?g|gif|webp|ya?ml|sha\d*|md5|pdf|csv|eph|safe|hdf|idx|index|gpkg|shp|parquet)$/i;
/** Asset keys that by convention name a file of one band, which therefore need not be opened to count its bands. */
const SINGLE_BAND_KEY = /^((sr_|st_)?b(and)?_?\d+a?|scl|aot|wvp|bqa|fmask|(sr_)?qa(_\w+)?|v[vh]|h[hv])(\.tiff?)?$/i;

/** The properties of an item that also apply to its bands. A bare `scale` is not one, since it may be a map's scale. */
const BAND_PROPERTY = /^(proj:|raster:|classification:|(nodata|data_type|unit)$)/;
/** Older catalogs give Sentinel-2's bands no common names, so these are supplied. */
const SENTINEL_2_COMMON_NAMES = new Map(
  Object.entries({ B02: "blue", B03: "green", B04: "red", B08: "nir", B11: "swir16", B12: "swir22" }),
);

/** One band of one asset, as its item describes it. */
export interface BandSource {
  readonly item: Item;
  /** The key of the asset in the item. */
  readonly key: string;
  readonly href: string;
  /** The band's position in the file, from 0. */
  readonly index: number;
  /** The fields of the item, the asset and the band, merged so that the most specific one wins. */
  readonly fields: JsonObject;
  /** The name that the band has in a stack. */
  readonly name: string;
  /** The other names by which a user may ask for the band. */
  readonly aliases: readonly string[];
}

const getAssetPath = ({ href }: Asset): string => splitFragment(href).address.replace(/\?.*/s, "");

/** Returns the format that an asset's media type names, or else its extension. */
function findAssetFormat(asset: Asset): FormatDefinition | undefined {
  const path = getAssetPath(asset);
  // A ".hdf" file is nearly always HDF4, which is not read.
  const byPath = /\.zarr\/?$/i.test(path)
    ? zarrFormat
    : /\.hdf$/i.test(path)
      ? undefined
      : findRasterFormatByPath(path);
  return findRasterFormatByMediaType(asText(asset.type) ?? "") ?? byPath;
}

function isRasterAsset(asset: Asset): boolean {
  const [type, roles] = [asText(asset.type) ?? "", asList(asset.roles) as string[]];
  if (roles.some((role) => AUXILIARY_ROLES.includes(role)) && !roles.includes("data")) return false;
  if (findAssetFormat(asset)) return true;
  // A JSON file that is said to hold data may be Kerchunk references.
  if (roles.includes("data") && type === "" && /\.json$/i.test(getAssetPath(asset))) return true;
  return GENERIC_MEDIA_TYPE.test(type) && !NON_RASTER_EXTENSION.test(getAssetPath(asset));
}

/**
 * Returns the address from which to read an asset. An HTTP address from the alternate-assets extension is preferred to
 * a bucket's own, which seldom allows requests from a browser or without credentials.
 */
export function chooseAssetHref(asset: Asset): string {
  const alternates = Object.values(asObject(asset.alternate)).map((other) => String(asObject(other).href));
  const webHref = /^(https?|file|given):/i.test(asset.href)
    ? undefined
    : alternates.find((href) => /^https?:/i.test(href));
  return webHref ? webHref + (webHref.includes("#") ? "" : (/#.*/s.exec(asset.href)?.[0] ?? "")) : asset.href;
}

/** Returns whether an asset is a NetCDF, HDF5, GRIB or JPEG 2000 file, which is often what an item's COGs were made from. */
function isArchiveAsset([, asset]: [string, Asset]): boolean {
  const format = findAssetFormat(asset);
  return format !== undefined && format !== tiffFormat && format !== zarrFormat;
}

function isPreviewAsset([key, { roles }]: [string, Asset]): boolean {
  return PREVIEW_KEY.test(key) || asList(roles).includes("visual");
}

/**
 * Returns the assets of an item that may be rasters. Unless `includeAll` is set, a NetCDF, HDF5, GRIB or JPEG 2000
 * file is included only if the item has no other data, and a preview, such as a true-colour image, only if it has
 * nothing else at all.
 */
export function listRasterAssets(item: Item, includeAll = false): [key: string, asset: Asset][] {
  const all = Object.entries(item.assets).filter(([, asset]) => isRasterAsset(asset));
  const data = all.filter((entry) => !isPreviewAsset(entry));
  const preferred = data.filter((entry) => !isArchiveAsset(entry));
  return includeAll ? all : ([preferred, data].find(({ length }) => length > 0) ?? all);
}

/**
 * Returns the bands that an item declares for an asset, from `bands` (STAC 1.1) or the older `eo:bands` and
 * `raster:bands`.
 */
function listDeclaredBands(item: Item, key: string, asset: Asset): JsonObject[] {
  const shared = asList(item.properties["eo:bands"] ?? item.properties.bands).map(asObject);
  const lists = [asset.bands, asset["eo:bands"], asset["raster:bands"]].map((list) =>
    // Before STAC 1.0, an asset listed its bands as indices into the item's list.
    asList(list).map((band) => asObject(typeof band === "number" ? shared[band] : band)),
  );
  const count = Math.max(...lists.map(({ length }) => length));
  const named = shared.filter(({ name }) => name === key.replace(/\.tiff?$/i, ""));
  const itemBands = named.length > 0 ? named : shared.length > 0 && listRasterAssets(item).length === 1 ? shared : [];
  // In STAC 1.1, an asset of one band may carry that band's fields itself, with no list.
  const common = count <= 1 ? asText(asset["eo:common_name"]) : undefined;
  if (count === 0 && !common) return itemBands;
  const length = Math.max(count, 1);
  return Array.from({ length }, (_, index) => {
    const merged = Object.assign({}, common && { common_name: common }, ...lists.map((list) => list[index]));
    const inheritsFromItem =
      itemBands.length === length && merged.name === undefined && findCommonName(merged) === undefined;
    return inheritsFromItem ? { ...itemBands[index], ...merged } : merged;
  });
}

function findCommonName(band: JsonObject, key?: string): string | undefined {
  const declared = asText(band["eo:common_name"] ?? band.common_name)?.toLowerCase();
  return (
    declared ?? [band.name, key].map((name) => String(name).toLowerCase()).find((name) => COMMON_NAMES.includes(name))
  );
}

/** Returns whether an asset must be opened to find how many bands it has. */
export function hasUnknownBandCount(item: Item, key: string, asset: Asset): boolean {
  if (listDeclaredBands(item, key, asset).length > 0 || "sel.band" in splitFragment(asset.href).keys) return false;
  return !SINGLE_BAND_KEY.test(key) && findCommonName({}, key) === undefined;
}

/**
 * Lists the bands of some of an item's assets. A band takes its common name, unless another band has that name too.
 * Otherwise it is named after its asset's key. `probedBands` gives, by key, the bands of assets that had to be opened
 * to find them.
 */
export function listBandSources(
  item: Item,
  assets: readonly [string, Asset][],
  probedBands: ReadonlyMap<string, JsonObject[]>,
): BandSource[] {
  const found = assets.flatMap(([key, asset]) => {
    const declared = listDeclaredBands(item, key, asset);
    const bands = declared.length > 0 ? declared : (probedBands.get(key) ?? [{}]);
    return bands.map((band, index) => {
      const isOnlyBand = bands.length === 1;
      const hasUniqueName = asText(band.name) && bands.filter(({ name }) => name === band.name).length === 1;
      const nameInAsset = hasUniqueName ? String(band.name) : `b${index + 1}`;
      const nameInItem = assets.length === 1 ? nameInAsset : `${key}_${nameInAsset}`;
      const ownName = isOnlyBand ? key.replace(/\.tiff?$/i, "") : nameInItem;
      return {
        key,
        asset,
        band,
        index,
        isOnlyBand,
        ownName,
        common: findCommonName(band, isOnlyBand ? key : undefined),
      };
    });
  });
  const shared = Object.fromEntries(Object.entries(item.properties).filter(([name]) => BAND_PROPERTY.test(name)));
  const isSentinel2 = [item.properties.constellation, item.properties.platform, item.collection].some((name) =>
    /^sentinel-?s?2/i.test(String(name)),
  );
  return found.map((current) => {
    const { key, asset, band, index, isOnlyBand, ownName, common } = current;
    // A file of one band keeps its common name even if a file of several bands repeats that band.
    const namesakes = found.filter(
      (other) =>
        other !== current && (other.common === common || other.ownName === common) && (other.isOnlyBand || !isOnlyBand),
    );
    const name = common !== undefined && namesakes.length === 0 ? common : ownName;
    // Digital Earth Australia prefixes its band names, as in nbart_red and nbart_swir_2.
    const unprefixedName = /^(?:nbart|oa)_(.+)/.exec(ownName)?.[1];
    const sentinel2Name = isSentinel2 && common === undefined ? SENTINEL_2_COMMON_NAMES.get(ownName) : undefined;
    const aliases = [
      ownName,
      isOnlyBand ? key : undefined,
      asText(band.name),
      common,
      unprefixedName,
      sentinel2Name,
    ].filter((alias) => alias !== undefined);
    return {
      item,
      key,
      href: chooseAssetHref(asset),
      index,
      fields: Object.assign({}, shared, asset, band),
      name,
      aliases,
    };
  });
}

/** Returns whether a band's name or one of its aliases is the one wanted, however loosely that is spelled. */
export function matchesBandName({ name, aliases }: Pick<BandSource, "name" | "aliases">, wanted: string): boolean {
  return [name, ...aliases].some((candidate) => normalizeBandName(candidate) === normalizeBandName(wanted));
}

/** Sorts common names by wavelength and then the others by name, so that the order does not depend on any one item. */
export function compareBandNames(a: string, b: string): number {
  const rank = (name: string): number =>
    COMMON_NAMES.includes(name) ? COMMON_NAMES.indexOf(name) : COMMON_NAMES.length;
  return rank(a) - rank(b) || a.localeCompare(b, "en", { numeric: true });
}

interface BandScaling {
  readonly scale: number;
  readonly offset: number;
}

/**
 * Returns the scale and offset that the catalog gives a band. It is undefined if there are none, or they are 1 and 0.
 */
export function getBandScaling({ fields }: BandSource): BandScaling | undefined {
  const scale = asNumber(fields["raster:scale"] ?? fields.scale) ?? 1;
  const offset = asNumber(fields["raster:offset"] ?? fields.offset) ?? 0;
  return scale === 1 && offset === 0 ? undefined : { scale, offset };
}

/** Returns the nodata value that the catalog gives a band. STAC writes the non-finite ones as text, such as "nan". */
export function getBandNodata({ fields }: BandSource): number | bigint | undefined {
  return fields.nodata === undefined || fields.nodata === null ? undefined : parseStored(String(fields.nodata));
}

/** Returns the classes that STAC's classification extension gives a band. */
export function getBandClasses({ fields }: BandSource): ValueClass[] {
  return asList(fields["classification:classes"])
    .map(asObject)
    .filter(({ value }) => Number.isInteger(value))
    .map(({ value, name, description }) => ({
      value: value as number,
      name: String(name ?? description).replaceAll("_", " "),
    }));
}
