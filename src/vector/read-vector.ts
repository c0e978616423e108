import { type Crs, createCrs } from "../crs/crs.js";
import { parseCrs } from "../crs/parse/parse-crs.js";
import type { SourceOptions } from "../formats/context.js";
import { libraryContext } from "../formats/library-context.js";
import { viewAsBytes } from "../model/data-type.js";
import { getErrorMessage, hasCode, reportAsCorrupt } from "../model/error.js";
import type { Point } from "../model/grid.js";
import { asObject, isObject, type JsonObject } from "../model/text/json.js";
import { createBlobStore } from "../store/local/supplied-stores.js";
import { listAddressFiles, listStoreFiles } from "./files.js";
import { readGeoJson } from "./geojson.js";
import { createVectorError, MissingKeysError, quoteNames, type ShapeKind, type VectorKeys } from "./layer.js";
import { MAX_VECTOR_BYTES } from "./limits.js";
import { splitVectorAddress } from "./names.js";
import { type FileLayer, type LayerRequest, openFileLayers, openFolderLayers } from "./open-layers.js";
import { findShapeKind } from "./simple-features.js";

/** The features of one layer, with the way to place them on the Earth. */
export interface FeatureSet {
  /** GeoJSON features, in the coordinates of `crs`. A point from a table also has the number of its `line`. */
  readonly features: JsonObject[];
  /** It is undefined for WGS 84. */
  readonly crs: Crs | undefined;
  readonly notices: readonly string[];
  /** If the coordinates should be degrees, throws unless they can be. `subject` names the feature in the message. */
  checkDegrees(positions: readonly Point[], subject: string): void;
}

/** The options for reading a vector source. */
export interface VectorOptions {
  /** The cache, the queue and the credentials to read with. By default they are the library's. */
  readonly sourceOptions?: SourceOptions;
  readonly maxBytes?: number;
  readonly signal?: AbortSignal;
}

/** A string that matches this is the text of a file, and any other is an address. */
const FILE_TEXT = /^\s*(\{\s*["'}]|\[\s*[[{\]]|<(?!https?:)|(SRID=\d+;)?(MULTI)?POLYGON\s*\(|$)|\S *[\r\n]+\s*\S/i;

/** Splits `{ source, layer, … }`, or an address with a fragment, into the source and its keys. */
function splitKeys(given: unknown): { source: unknown; keys: VectorKeys } {
  if (isObject(given) && "source" in given && !("type" in given || "features" in given)) {
    const { source, ...own } = given;
    const inner = splitKeys(source);
    const defined = Object.entries(own).filter(([, value]) => value !== undefined);
    return { source: inner.source, keys: { ...inner.keys, ...Object.fromEntries(defined) } };
  }
  const isAddress =
    given instanceof URL ||
    (typeof given === "string" && !FILE_TEXT.test(given.slice(0, 4096)) && !given.includes("\x1e"));
  if (!isAddress) return { source: typeof given === "string" ? new TextEncoder().encode(given) : given, keys: {} };
  const { address, keys } = splitVectorAddress(String(given));
  return { source: address, keys };
}

/** Returns the blobs of a `File`, a list of them or a map of them by their paths, or undefined for anything else. */
function indexBlobs(source: unknown, unnamed: string): ReadonlyMap<string, Blob> | undefined {
  if (source instanceof Map) return source;
  const list = source instanceof Blob ? [source] : (source as ArrayLike<Blob> | undefined);
  if (!(list?.[0] instanceof Blob)) return undefined;
  return new Map(
    Array.from(list as ArrayLike<File>, (file) => [file.webkitRelativePath || file.name || unnamed, file]),
  );
}

async function openLayers(source: unknown, request: LayerRequest): Promise<FileLayer[]> {
  const { purpose } = request;
  if (typeof source === "string") {
    const found = await listAddressFiles(source, request);
    return Array.isArray(found) ? openFolderLayers(source, found, request) : openFileLayers(found, request);
  }
  const name = `the file of ${purpose}`;
  if (source instanceof ArrayBuffer || source instanceof Uint8Array) {
    const bytes = viewAsBytes(source instanceof ArrayBuffer ? new Uint8Array(source) : source);
    return openFileLayers({ name, read: async () => bytes }, request);
  }
  const blobs = indexBlobs(source, name);
  if (!blobs) return [{ name, fileName: name, read: async () => readGeoJson(source, purpose) }];
  const store = createBlobStore(name, (path) => blobs.get(path));
  return openFolderLayers("the files", listStoreFiles(store, [...blobs.keys()], request), request);
}

/** Returns whether a layer may have geometries of a kind. One that does not declare its kind is read to find out. */
async function mayHoldKind(layer: FileLayer, kind: ShapeKind): Promise<boolean> {
  if (layer.kind) return layer.kind === kind;
  // The error of a layer that cannot be read is for when it is chosen.
  const content = await layer.read().catch(() => undefined);
  const types = content?.features.map(({ geometry }) => String(asObject(geometry).type));
  return types?.some((type) => type === "GeometryCollection" || findShapeKind(type) === kind) ?? true;
}

/** Returns the layer that the user has named, or else the one that has what is wanted. Outlines take every layer. */
async function chooseLayers(layers: readonly FileLayer[], { purpose, keys }: LayerRequest): Promise<FileLayer[]> {
  const kind = ({ zones: "polygons", points: "points", outlines: undefined } as const)[purpose];
  const mustChoose = kind && layers.length > 1 && keys.layer === undefined;
  const suitable: FileLayer[] = [];
  for (const layer of layers) if (!mustChoose || (await mayHoldKind(layer, kind))) suitable.push(layer);
  const names = (suitable.length > 0 ? suitable : layers).map(({ name }) => name);
  if (keys.layer !== undefined) {
    const wanted = String(keys.layer);
    const found =
      layers.find(({ name, fileName }) => name === wanted || fileName === wanted) ??
      layers.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
      layers.find(({ isChosen }) => isChosen);
    if (found) return [found];
    throw new MissingKeysError(
      `There is no layer "${wanted}". The layers are: ${quoteNames(names)}.`,
      { layer: names[0] },
      names,
    );
  }
  if (suitable.length === 1 || !kind) return suitable;
  if (suitable.length === 0)
    throw createVectorError(
      `None of the layers has ${kind}, which ${purpose} must be. They are: ${quoteNames(names)}.`,
    );
  const message = `There are ${names.length} layers that may hold the ${purpose}: ${quoteNames(names)}.`;
  throw new MissingKeysError(message, { layer: names[0] }, names);
}

const CRS_EXAMPLE = { crs: "EPSG:32633" };

/** Returns a coordinate system, or undefined if its coordinates are those of WGS 84. */
async function resolveCrs(description: unknown, purpose: string): Promise<Crs | undefined> {
  if (description === undefined) return undefined;
  try {
    const crs = await createCrs(await parseCrs(description));
    const { projection, datum, unit } = crs.definition;
    const differsFromWgs84 = projection || datum.shifts.length > 0 || datum.meridian !== 0 || unit !== 1;
    return differsFromWgs84 ? crs : undefined;
  } catch (error) {
    if (hasCode(error, "unavailable")) throw error;
    throw new MissingKeysError(
      `The "crs" of the ${purpose} cannot be used. ${getErrorMessage(error)} It needs another coordinate system.`,
      CRS_EXAMPLE,
    );
  }
}

async function readLayer(layer: FileLayer, { purpose, keys }: LayerRequest): Promise<FeatureSet> {
  const { fileName } = layer;
  const content = await reportAsCorrupt(fileName, layer.read);
  const crs = await resolveCrs(keys.crs ?? content.crs, purpose);
  const missingCrs = keys.crs === undefined && content.missingCrs && `${fileName} ${content.missingCrs}`;
  const assumption = missingCrs ? [`${missingCrs}, so it is taken to be in WGS 84 longitude and latitude.`] : [];

  function checkDegrees(positions: readonly Point[], subject: string): void {
    if (crs && crs.unit !== "°") return;
    const invalid = positions.find(([lon, lat]) => Math.abs(lon) > 720 || Math.abs(lat) > 90.000001);
    if (!invalid) return;
    const problem = `${subject} has the position ${invalid.join(", ")}, which is not a longitude and a latitude.`;
    if (!missingCrs && Math.abs(invalid[0]) <= 90 && Math.abs(invalid[1]) <= 360)
      throw createVectorError(`${problem} They may be swapped: a position has the longitude first.`);
    const cause = missingCrs ? `${missingCrs}.` : 'The file may be in a projection, with no "crs" to say so.';
    throw new MissingKeysError(`${problem} ${cause} It needs a coordinate system.`, CRS_EXAMPLE);
  }
  return { features: content.features, crs, notices: [...(content.notices ?? []), ...assumption], checkDegrees };
}

/**
 * Reads the features of a vector source: GeoJSON as an object, the text or the bytes of a file, a path, a URL, or some
 * `File`s, alone or as `{ source, layer, crs, x, y }`. It returns one layer, or every layer for outlines.
 */
export async function readVector(
  given: unknown,
  purpose: LayerRequest["purpose"],
  { sourceOptions = libraryContext, maxBytes = MAX_VECTOR_BYTES, signal }: VectorOptions = {},
): Promise<FeatureSet[]> {
  const { source, keys } = splitKeys(given);
  const request = { purpose, keys, sourceOptions, maxBytes, signal };
  const chosen = await chooseLayers(await openLayers(source, request), request);
  return Promise.all(chosen.map((layer) => readLayer(layer, request)));
}
