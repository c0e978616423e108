import { lstat } from "node:fs/promises";
import { join } from "node:path";
import { kerchunkFormat, looksLikeReferences } from "../../formats/kerchunk/format.js";
import { pictureFormat } from "../../formats/picture/format.js";
import { findFormatByExtension } from "../../formats/registry.js";
import { tiffFormat } from "../../formats/tiff/format.js";
import { zipFormat } from "../../formats/zip/format.js";
import { findRasterPaths } from "../../formats/zip/raster-paths.js";
import { readZipDirectory } from "../../formats/zip/zip-directory.js";
import { hasCode } from "../../model/error.js";
import { decodeText } from "../../model/text/json.js";
import { createFileSystemStore } from "../../store/local/file-system.node.js";
import type { Store } from "../../store/store.js";
import { getExtension, LISTED_FORMATS } from "../file-types.js";
import type { ScannedContent } from "./file-item.js";
import { computeFingerprint } from "./fingerprint.js";
import { readRasterMetadata } from "./raster-metadata.js";
import type { DriveEntry } from "./walk.js";

const JSON_HEAD_RANGE = { offset: 0, length: 4096 };
/** A longer path would not fit in an entry of PostgreSQL's B-tree index. */
const MAX_PATH_BYTES = 2600;

interface DriveFileType {
  /** The name of the format, which is recorded if the file is only listed. */
  readonly format: string;
  /** Whether to try opening the file as a raster. */
  readonly mayOpen: boolean;
}

async function classifyJson(file: Store, signal: AbortSignal): Promise<DriveFileType | undefined> {
  const text = decodeText((await file.get("", JSON_HEAD_RANGE, signal)) ?? new Uint8Array());
  if (looksLikeReferences(text)) return { format: kerchunkFormat.name, mayOpen: true };
  if (/"stac_version"\s*:/.test(text)) return { format: "STAC", mayOpen: false };
  if (/"type"\s*:\s*"(Feature(Collection)?|Topology)"/.test(text)) return { format: "GeoJSON", mayOpen: false };
  return undefined;
}

async function classifyZip(file: Store, signal: AbortSignal): Promise<DriveFileType | undefined> {
  const members = [...(await readZipDirectory(file, signal)).keys()];
  if (findRasterPaths(members).length > 0) return { format: zipFormat.name, mayOpen: true };
  const format = members.map((path) => LISTED_FORMATS.get(getExtension(path))).find(Boolean);
  return format ? { format: `${format} in a zip`, mayOpen: false } : undefined;
}

/** Most JSON and zip files are not geospatial, so their content decides. Other files go by their extension. */
const CONTENT_CLASSIFIERS = new Map([
  [kerchunkFormat, classifyJson],
  [zipFormat, classifyZip],
]);

async function classifyEntry(
  fullPath: string,
  { storeFormat, sidecars }: DriveEntry,
  signal: AbortSignal,
): Promise<DriveFileType | undefined> {
  const extension = getExtension(fullPath);
  const format = storeFormat ?? findFormatByExtension(extension);
  // A picture is listed only because of the files beside it.
  if (!format && sidecars && !LISTED_FORMATS.has(extension)) return { format: pictureFormat.name, mayOpen: true };
  if (!format) {
    const name = LISTED_FORMATS.get(extension);
    return name === undefined ? undefined : { format: name, mayOpen: false };
  }
  const classify = CONTENT_CLASSIFIERS.get(format);
  // A file that does not open is listed by the family that its extension names: a ".hdf" file may well be HDF4.
  if (!classify) return { format: (!storeFormat && LISTED_FORMATS.get(extension)) || format.name, mayOpen: true };
  const file = createFileSystemStore(fullPath);
  return file && classify(file, signal);
}

/**
 * Reads what the index records about a file or a store. It returns undefined if the file turns out not to be
 * geospatial, and throws if it is unreadable. A valid file that rasterlens cannot open is listed by its format alone,
 * and `onListed` is told why.
 */
export async function readFileContent(
  root: string,
  entry: DriveEntry,
  signal: AbortSignal,
  onListed: (reason: unknown) => void,
): Promise<ScannedContent | undefined> {
  if (Buffer.byteLength(entry.path) > MAX_PATH_BYTES) throw new Error("Its path is too long for the index.");
  const fullPath = join(root, entry.path);
  const type = await classifyEntry(fullPath, entry, signal);
  if (!type?.mayOpen) return type && { format: type.format };
  const metadata = await readRasterMetadata(fullPath, signal).catch((error: unknown) => {
    // A valid store or zip may hold no raster, but a TIFF that holds none is damaged.
    const holdsNoRaster = type.format !== tiffFormat.name && hasCode(error, "not-raster", "needs-name");
    if (!holdsNoRaster && !hasCode(error, "unsupported", "limit")) throw error;
    onListed(error);
  });
  const content = metadata
    ? { metadata, fingerprint: await computeFingerprint(fullPath, entry, signal) }
    : { format: type.format };
  // This throws if the drive was unplugged during the read. A store would otherwise just seem to lack some files.
  await lstat(fullPath);
  return content;
}
