// Asks for the files beside a file. This is all that loads for a file that has none: apply-sidecars.ts interprets them.
import { getErrorMessage, hasCode, isAbort } from "../../model/error.js";
import { decodeText } from "../../model/text/json.js";
import { percentDecode } from "../../store/address.js";
import { RetryableError } from "../../store/http/retry.js";
import { PagedFile } from "../../store/paged-file.js";
import { createSubStore, type Store } from "../../store/store.js";
import type { ReadContext } from "../context.js";
import { hasSignature, SIGNATURE_BYTES } from "../signatures.js";
import type { GdalDataset } from "../tiff/dataset.js";
import { isPlaced } from "../tiff/metadata/placement.js";
import { isTiff } from "../tiff/signature.js";

/** The largest `.aux.xml`, `.prj` or world file. */
const MAX_TEXT_BYTES = 8 * 2 ** 20;

/** A file of text that lies beside a raster. */
export interface TextSidecar {
  /** Its name, without its folder. */
  readonly name: string;
  readonly text: string;
}

/** An `.ovr` or `.msk` file, which is a TIFF that is read in parts. */
export interface TiffSidecar {
  readonly name: string;
  readonly context: ReadContext;
  readonly pages: PagedFile;
}

/** The files that were found beside a raster. */
export interface Sidecars {
  readonly auxXml?: TextSidecar;
  readonly worldFile?: TextSidecar;
  readonly prj?: TextSidecar;
  /** The `.RPB` or `_RPC.TXT` file of a satellite image. */
  readonly rpcFile?: TextSidecar;
  /** The `.ovr` file, and the `.ovr.ovr` file that holds further overviews. */
  readonly overviews: readonly (TiffSidecar | undefined)[];
  readonly mask?: TiffSidecar;
  readonly maskOverviews?: TiffSidecar;
  /** A sentence for each file that may exist, and could not be fetched or is of a kind that is not read. */
  readonly notices: readonly string[];
}

/** Tells whether it takes a request to learn that there is no file beside a store's own. In a zip it takes none. */
export function isRemoteFile({ name }: Store): boolean {
  return name.includes("://") && !/\.zip\//i.test(name);
}

/** Returns the name of a store's own file, without its folder. */
export function getFileName(store: Store): string {
  const name = store.name.split(/[\\/]/).at(-1) ?? "";
  return isRemoteFile(store) ? percentDecode(name) : name;
}

/** Tells whether a host has answered with a web page or an object store's error, in place of a file that it lacks. */
function isErrorPage(bytes: Uint8Array): boolean {
  const start = decodeText(bytes.subarray(0, SIGNATURE_BYTES));
  return (
    /<(!doctype html|html|head|body|title|h1|meta|script|Error)[\s>]/i.test(start) && !start.includes("<PAMDataset")
  );
}

/** Fetches a file of text from beside a store's own. It is undefined if there is none. */
export async function fetchText(store: Store, name: string, signal?: AbortSignal): Promise<TextSidecar | undefined> {
  const bytes = await store.get(`../${name}`, undefined, signal, MAX_TEXT_BYTES);
  // Some hosts go by the query alone, and answer every path with the raster itself.
  const isRaster = hasSignature(bytes, ["\x89PNG", "\xff\xd8\xff"]) || isTiff(bytes);
  return bytes && !isRaster && !isErrorPage(bytes) ? { name, text: decodeText(bytes) } : undefined;
}

async function fetchTiff(context: ReadContext, name: string, signal?: AbortSignal): Promise<TiffSidecar | undefined> {
  const store = createSubStore(context.store, `../${name}`);
  const pages = new PagedFile(store, context.cache);
  const head = await pages.read({ offset: 0, length: SIGNATURE_BYTES }, signal);
  return head && !isErrorPage(head) ? { name, context: { ...context, store }, pages } : undefined;
}

/** Tells whether a failure is only a host's way of saying that it has no such file. S3 answers 403 in that case. */
function meansAbsent(error: unknown): boolean {
  const isRefusal = hasCode(error, "network") && !(error instanceof RetryableError);
  return isRefusal || hasCode(error, "not-found", "forbidden", "cors");
}

/**
 * Asks, all at once, for those files beside a raster that could add to what it says itself. `worldExtensions` are those
 * of its format's world files, such as "tfw". Returns undefined if there are no such files.
 */
export async function findSidecars(
  context: ReadContext,
  { images, masks, georeference }: GdalDataset,
  worldExtensions: readonly string[],
  signal?: AbortSignal,
): Promise<Sidecars | undefined> {
  const { store } = context;
  const isRemote = isRemoteFile(store);
  const fileName = getFileName(store);
  const [, stem = fileName, extension = ""] = /^(.*)\.([^.]*)$/s.exec(fileName) ?? [];
  const notices: string[] = [];

  async function findFirst<T>(names: string[], fetch: (name: string) => Promise<T>): Promise<T | undefined> {
    const tryFetch = (name: string): Promise<T | undefined> =>
      fetch(name).catch((error: unknown) => {
        if (isAbort(error)) throw error;
        if (!isRemote || !meansAbsent(error)) notices.push(`${name} is not used. ${getErrorMessage(error)}`);
        return undefined;
      });
    return (await Promise.all([...new Set(names)].map(tryFetch))).find(Boolean);
  }
  const spell = (start: string, end: string): string[] => [start + end.toLowerCase(), start + end.toUpperCase()];
  // GDAL and ArcGIS add their suffixes in lower case, so a host is asked for capitals only if the name is all in them.
  const append = (suffix: string, start = fileName): string[] =>
    !isRemote || fileName === fileName.toUpperCase() ? spell(start, suffix) : [start + suffix];
  // Each request gets a signal of its own, because Node warns of a leak when one signal has over ten listeners.
  const forkSignal = () => signal && AbortSignal.any([signal]);
  const findText = (names: string[]) => findFirst(names, (name) => fetchText(store, name, forkSignal()));
  const findTiff = (suffix: string) => findFirst(append(suffix), (name) => fetchTiff(context, name, forkSignal()));

  // The order is GDAL's: the extension's first and last letters with a "w", the whole of it with a "w", and "wld".
  const derived = extension.length > 1 ? [`${extension[0]}${extension.at(-1)}w`, `${extension}w`] : [];
  const worldNames = [...derived, ...worldExtensions, "wld"].flatMap((end) => spell(`${stem}.`, end));
  const [needsOverviews, needsMask] = [images.length === 1, masks.length === 0];
  const [tab, ...found] = await Promise.all([
    isPlaced(georeference) ? undefined : findText(append(".tab", stem)),
    findText(append(".aux.xml")),
    georeference.transform ? undefined : findText(worldNames),
    isPlaced(georeference) && georeference.namesCrs ? undefined : findText(spell(`${stem}.`, "prj")),
    needsOverviews ? findTiff(".ovr") : undefined,
    needsMask ? findTiff(".msk") : undefined,
    needsMask ? findTiff(".msk.ovr") : undefined,
    needsOverviews ? findTiff(".ovr.ovr") : undefined,
    isPlaced(georeference) ? undefined : findText([...spell(`${stem}.`, "rpb"), ...spell(`${stem}_`, "rpc.txt")]),
  ]);
  const failures = notices.length > 1 ? [`${notices[0]} Other files beside it could not be read either.`] : notices;
  if (tab && /^\s*!table/i.test(tab.text)) {
    const fault = `${tab.name} is a MapInfo table, which is not read. GDAL can place the raster by it.`;
    failures.push(`${fault} Rewrite the raster with: gdal_translate -of COG`);
  }
  if (!found.some(Boolean) && failures.length === 0) return undefined;
  const [auxXml, worldFile, prj, overviews, mask, maskOverviews, furtherOverviews, rpcFile] = found;
  return {
    auxXml,
    worldFile,
    prj,
    rpcFile,
    overviews: [overviews, furtherOverviews],
    mask,
    maskOverviews,
    notices: failures,
  };
}
