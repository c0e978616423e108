import type { CrsDefinition } from "../crs/definition.js";
import { hasCode, RasterLensError, reportAsCorrupt } from "../model/error.js";
import { limitError, MAX_NESTING } from "../model/limits.js";
import type { RasterSet } from "../model/raster.js";
import { splitFragment } from "../store/address.js";
import { isRequestRefusal } from "../store/http/retry.js";
import { PagedFile } from "../store/paged-file.js";
import type { ResolvedSource, Source } from "../store/source.js";
import type { OpenContext, SourceOptions } from "./context.js";
import { unreadFileError } from "./file-types.js";
import type { FormatDefinition, FormatOpener } from "./format-definition.js";
import { formatRegistry } from "./registry.js";
import { resolveSource } from "./resolve-source.js";
import { SIGNATURE_BYTES } from "./signatures.js";

/** The part of the context that is known before the format is, and that passes on to the sources inside a source. */
type InheritedContext = Pick<
  OpenContext,
  "cache" | "decode" | "crs" | "archiveMember" | "traffic" | "address" | "keys" | "options"
>;

async function parseSuppliedCrs(given: SourceOptions["crs"]): Promise<CrsDefinition | undefined> {
  if (given === undefined) return undefined;
  const { parseCrs } = await import("../crs/parse/parse-crs.js");
  return parseCrs(given).catch((cause: unknown) => {
    const fault = hasCode(cause, "unsupported") ? cause.message : "The supplied coordinate system cannot be parsed.";
    throw new RasterLensError("unsupported", `${fault} Give a code such as EPSG:32633, WKT or a PROJ string.`, {
      cause,
    });
  });
}

/** Opens a source, which may be a series of files. Only its metadata is read. */
export async function openSource(source: Source, options: SourceOptions, signal?: AbortSignal): Promise<RasterSet> {
  const isPlainAddress = (typeof source === "string" || source instanceof URL) && !/\{|%7b/i.test(String(source));
  if (isPlainAddress) return openOne(source, options, signal);
  return (await import("./series/open-series.js")).openSeries(source, { options, openOne, signal });
}

/** Finds the format of one file or store and opens it. */
export async function openOne(source: Source, settings: SourceOptions, signal?: AbortSignal): Promise<RasterSet> {
  const given = typeof source === "string" || source instanceof URL ? String(source) : undefined;
  const options = settings.rootAddress === undefined ? { ...settings, rootAddress: given ?? "" } : settings;
  const { address, keys } = splitFragment(given ?? "");
  const inherited = {
    cache: options.cache,
    decode: options.decode,
    traffic: options.traffic,
    crs: await parseSuppliedCrs(options.crs),
    address: given,
    keys,
    options,
  };
  const [, zip, archiveMember, query] = /^([^?]*\.zip)\/([^?]*)(.*)$/is.exec(address) ?? [];
  return detectAndOpen(resolveSource(source, options), inherited, 0, signal).catch((error: unknown) => {
    // GDAL names a file in a zip as if the zip were a folder, as in a.zip/b.tif. A real folder of that name comes
    // first.
    if (zip === undefined || !hasCode(error, "not-found", "forbidden", "cors")) throw error;
    return detectAndOpen(resolveSource(zip + query, options), { ...inherited, archiveMember }, 0, signal);
  });
}

/**
 * Opens a source as the format that its content shows it to be. The formats that its name suggests are tried first,
 * then those that match its first bytes, and last those that are folders.
 */
async function detectAndOpen(
  source: ResolvedSource,
  inherited: InheritedContext,
  depth: number,
  signal?: AbortSignal,
): Promise<RasterSet> {
  const { store, protocol, resolveReference } = source;
  if (depth > MAX_NESTING) throw limitError(`${store.name} is nested`, MAX_NESTING, "deep", "Unpack it.");
  const file = new PagedFile(store, inherited.cache);
  const openNested: OpenContext["openNested"] = (inner, innerSignal) =>
    detectAndOpen(
      { ...source, store: inner },
      { ...inherited, archiveMember: undefined, address: undefined },
      depth + 1,
      innerSignal,
    );
  let head: Uint8Array | undefined;
  let refusal: RasterLensError | undefined;
  let loadFailure: unknown;

  // A host may refuse the address of a folder, or of a key under a file, and still serve the source. So a refusal is
  // reported only if no format opens the source.
  function deferRefusal(error: unknown): undefined {
    if (!isRequestRefusal(error)) throw error;
    refusal ??= error;
  }

  function openWith(open: FormatOpener): Promise<RasterSet | undefined> {
    return reportAsCorrupt(store.name, () =>
      open({ ...inherited, store, file, head, resolveReference, openNested }, signal),
    );
  }

  async function openFirstMatch(candidates: readonly FormatDefinition[]): Promise<RasterSet | undefined> {
    for (const format of candidates) {
      let open: FormatOpener;
      try {
        if (!format.matches({ name: store.name, head: head?.slice() }, file)) continue;
        open = await formatRegistry.load(format.name);
      } catch (error) {
        // One broken format must not keep the others from the source.
        loadFailure ??= error;
        continue;
      }
      const rasters = await (format.matchesName ? openWith(open).catch(deferRefusal) : openWith(open));
      if (rasters) return rasters;
    }
    return undefined;
  }

  const formats = formatRegistry.entries().filter(({ protocols }) => protocols?.includes(protocol) ?? true);
  const suggested = formats.filter((format) => format.matchesName?.(store.name));
  const byName = await openFirstMatch(suggested);
  if (byName) return byName;

  head = await file.read({ offset: 0, length: SIGNATURE_BYTES }, signal).catch(deferRefusal);
  const others = formats.filter((format) => !suggested.includes(format));
  const byContent = await openFirstMatch(others.filter(({ matchesName }) => !matchesName));
  if (byContent) return byContent;
  // Each format that is a folder costs a round trip to rule out, so they are all tried at once.
  const attempts = others.flatMap((format) => (format.matchesName ? openFirstMatch([format]) : []));
  void Promise.allSettled(attempts);
  for (const attempt of attempts) {
    const byFolder = await attempt;
    if (byFolder) return byFolder;
  }
  if (loadFailure) throw loadFailure;
  if (head) throw unreadFileError(store.name, head);
  if (refusal) throw refusal;
  throw new RasterLensError("not-found", `${store.name} was not found. Check the address.`);
}
