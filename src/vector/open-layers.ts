import { isAngular } from "../crs/definition.js";
import { parseCrs } from "../crs/parse/parse-crs.js";
import { hasSignature } from "../formats/signatures.js";
import { reportAsCorrupt } from "../model/error.js";
import { limitError } from "../model/limits.js";
import { decodeText } from "../model/text/json.js";
import { type FileAccess, listZipFiles, removeExtension, type VectorFile } from "./files.js";
import { CONVERSION_ADVICE, parseGeoJsonText, readGeoJson } from "./geojson.js";
import { createVectorError, type LayerContent, quoteNames, type VectorKeys, type VectorLayer } from "./layer.js";
import { MAX_VECTOR_LAYERS } from "./limits.js";

/** What finding the layers of a file takes. */
export interface LayerRequest extends FileAccess {
  /** What the features are for. It names them in messages. */
  readonly purpose: "zones" | "points" | "outlines";
  readonly keys: VectorKeys;
}

/** A layer, and the name of the file that it is in. */
export interface FileLayer extends VectorLayer {
  readonly fileName: string;
  /** Whether it has applied the key `layer` itself, as KML does to its folders. */
  readonly isChosen?: boolean;
}

/** Which of the files in a zip or a folder are read. Those of a pattern count only if none before it matches any. */
const MEMBER_NAMES = [/\.(shp|gpkg|fgb|kml|geojson[ls]?)$/i, /\.(kmz|zip)$/i, /\.[ct]sv$/i, /\.json$/i];
const KML_ROOT = /<([\w-]+:)?(kml|Document|Folder|Placemark)[\s>/]/;
/** How the formats that are not read begin, so that an error can name them. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^\s*</, "XML that is not KML, such as GML, GPX or a web page"],
  [/^\s*(SRID=\d+;)?(MULTI)?POLYGON/i, "WKT"],
  [/^PAR1/, "Parquet"],
  [/^(II[*+]\0|MM\0[*+])/, "a TIFF raster"],
];

const createWorkbookError = (name: string): Error =>
  createVectorError(`${name} is a spreadsheet's own file. Save the sheet as CSV, and give that.`);

function toLayer(fileName: string, read: () => LayerContent | Promise<LayerContent>): FileLayer {
  return { name: removeExtension(fileName), fileName, read: async () => read() };
}

async function openKml(name: string, documents: readonly Uint8Array[], { keys }: LayerRequest): Promise<FileLayer> {
  const { decodeDeclaredEncoding, readKml } = await import("./kml.js");
  const texts = documents.map((bytes) => decodeDeclaredEncoding(bytes) ?? decodeText(bytes));
  return { ...toLayer(name, () => readKml(texts, name, keys.layer)), isChosen: true };
}

async function openText(name: string, bytes: Uint8Array, request: LayerRequest): Promise<FileLayer> {
  const { purpose, keys } = request;
  const text = decodeText(bytes);
  const start = text.trimStart().slice(0, 4096);
  if (start === "") throw createVectorError(`The file of ${purpose} is empty.`);
  const isTable = /\.[ct]sv$/i.test(name) && !/^[{[]\s*["{]/.test(start);
  if (!isTable && "{[\x1e".includes(start[0]))
    return toLayer(name, () => readGeoJson(parseGeoJsonText(text, purpose), purpose));
  if (start.startsWith("<") && KML_ROOT.test(start)) return openKml(name, [bytes], request);
  const signature = String.fromCharCode(...bytes.subarray(0, 16));
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(start) || pattern.test(signature))?.[1];
  if (other) throw createVectorError(`The ${purpose} are ${other}, which is not read. ${CONVERSION_ADVICE}`);
  if (/^[^\n]*\0/.test(start))
    throw createVectorError(`The ${purpose} are in an unknown binary format. ${CONVERSION_ADVICE}`);
  if (purpose === "zones") {
    const formats = "GeoJSON, a shapefile, a GeoPackage, KML or FlatGeobuf";
    throw createVectorError(
      `The zones are ${isTable ? "a table, which holds only points" : "plain text"}. Give ${formats}.`,
    );
  }
  return toLayer(name, async () => {
    const isDegrees = keys.crs === undefined || isAngular(await parseCrs(keys.crs));
    return (await import("./csv/csv-points.js")).readCsvPoints(text, name, keys, isDegrees);
  });
}

/** Returns the layers of one file, whose format is told by its content. `depth` counts the zips that it is in. */
export function openFileLayers(file: VectorFile, request: LayerRequest, depth = 0): Promise<FileLayer[]> {
  const fileName = file.name;
  return reportAsCorrupt(fileName, async () => {
    const bytes = await file.read();
    const startsWith = (...signatures: string[]): boolean => hasSignature(bytes, signatures);
    if (startsWith("PK\x03\x04", "PK\x05\x06")) {
      if (depth > 1) throw createVectorError(`${fileName} is a zip within a zip within a zip. Unpack it.`);
      return openFolderLayers(fileName, await listZipFiles(fileName, bytes, request), request, depth + 1);
    }
    if (startsWith("\0\0'\n"))
      return [{ ...(await import("./shapefile/shapefile.js")).openShapefile(file, bytes), fileName }];
    if (startsWith("SQLite format 3\0")) {
      const layers = await (await import("./geopackage/geopackage.js")).openGeoPackage(file, bytes);
      return layers.map((layer) => ({ ...layer, fileName }));
    }
    if (startsWith("fgb") && bytes[3] < 9)
      return [toLayer(fileName, async () => (await import("./flatgeobuf.js")).readFlatGeobuf(bytes, fileName))];
    if (startsWith("\xd0\xcf\x11\xe0")) throw createWorkbookError(fileName);
    return [await openText(fileName, bytes, request)];
  });
}

/** Returns the layers of the vector files in a zip or a folder, or among files that were given together. */
export async function openFolderLayers(
  name: string,
  files: readonly VectorFile[],
  request: LayerRequest,
  depth = 0,
): Promise<FileLayer[]> {
  const names = files.map((file) => file.name);
  if (names.some((other) => /(^|\/)(workbook\.(xml|bin)|content\.xml)$/.test(other))) throw createWorkbookError(name);
  const pattern = MEMBER_NAMES.find((candidate) => names.some((other) => candidate.test(other)));
  const isPart = (file: VectorFile): boolean => /\.(dbf|shx|prj|cpg)$/i.test(file.name);
  const members = files.filter((file) => (pattern ? pattern.test(file.name) : files.length === 1 && !isPart(file)));
  if (members.length === 0) {
    const lack = files.some(isPart) ? "parts of a shapefile, but not its .shp file" : "no vector file that is read";
    throw createVectorError(
      `In ${name} there ${files.some(isPart) ? "are" : "is"} ${lack}: ${quoteNames(names) || "it is empty"}.`,
    );
  }
  if (members.length > MAX_VECTOR_LAYERS)
    throw limitError(`${name} has`, MAX_VECTOR_LAYERS, "vector files", "Give the one that you need.");
  // The documents of a KMZ make up one whole.
  if (depth > 0 && members.every((file) => /\.kml$/i.test(file.name)))
    return [await openKml(name, await Promise.all(members.map((file) => file.read())), request)];
  const layers: FileLayer[] = [];
  for (const member of members) layers.push(...(await openFileLayers(member, request, depth)));
  return layers;
}
