import { hasCode, RasterLensError } from "../../model/error.js";
import type { RasterSet } from "../../model/raster.js";
import { getProtocol, percentDecode, removeSecrets, splitFragment } from "../../store/address.js";
import type { Source } from "../../store/source.js";
import { getBaseName, PROBE_RANGE } from "../../store/store.js";
import type { SourceOptions } from "../context.js";
import { findFormatByExtension } from "../registry.js";
import { resolveSource } from "../resolve-source.js";
import { normalizeAddress, SIDECAR_NAME } from "../source-paths.js";
import { areNamedAsSeries, findCandidatePaths, haveDifferentTimes } from "./given-files.js";
import { checkFileCount, expandPattern } from "./names/braces.js";
import { type Member, orderByNames, type SeriesSource } from "./names/members.js";
import { findNameDates } from "./names/name-labels.js";
import { mayMeanAbsent, SeriesFiles } from "./series-files.js";
import { createSeriesRaster } from "./series-raster.js";
import { openSeriesVariable } from "./series-variable.js";
import { openTimeAxis } from "./time-axis.js";

/** What is needed to open the files of a series. */
interface SeriesContext {
  readonly options: SourceOptions;
  /** Opens one file or store, in whichever format it is. */
  openOne(source: Source, options: SourceOptions, signal?: AbortSignal): Promise<RasterSet>;
  readonly signal?: AbortSignal;
}

/** Returns an address with no query or fragment, either of which may hold credentials. */
function nameAddress(source: string): string {
  const address = normalizeAddress(splitFragment(source).address).replace(/\/+(?=\?|$)/, "");
  return getProtocol(address) ? percentDecode(removeSecrets(address).split("?")[0]) : address;
}

async function joinMembers(members: readonly Member[], isPattern: boolean, context: SeriesContext): Promise<RasterSet> {
  checkFileCount(members.length);
  const { cache, openAll = false } = context.options;
  const files = new SeriesFiles(members, isPattern, cache);
  const { names, ancillaryNames, notices } = await files.openSamples(context.signal);
  return {
    names,
    ancillaryNames,
    notices,
    async openRaster(name, signal) {
      const variable = await openSeriesVariable(files, name, cache, signal);
      const raster = createSeriesRaster(variable, await openTimeAxis(files, variable, openAll, signal), cache);
      return { ...raster, notices: [...files.listNotices(), ...raster.notices] };
    },
  };
}

/**
 * Opens a name that is unlikely to exist. If its extension is that of a file, one request rules it out, where finding
 * its format would try every kind of folder too.
 */
async function openUnlikely(address: string, { options, openOne, signal }: SeriesContext): Promise<RasterSet> {
  const name = nameAddress(address);
  const isFile = findFormatByExtension(name.replace(/^.*\./s, "").toLowerCase()) && !/\.zip\//i.test(name);
  if (isFile && !(await resolveSource(address, options).store.get("", PROBE_RANGE, signal)))
    throw new RasterLensError("not-found", `${name} was not found. Check the address.`);
  return openOne(address, options, signal);
}

/** Some hosts answer a name that they do not have with a web page, and some refuse a brace with status 400. */
function ignoreAbsence(error: unknown): undefined {
  if (!mayMeanAbsent(error) && !hasCode(error, "not-raster", "network", "bad-url")) throw error;
}

/**
 * Leaves out the names with impossible dates, such as the last three of 202202{01..31}. If the first of them exists,
 * the numbers are not dates of the Gregorian calendar after all, and every name stays.
 */
async function dropImpossibleDates(addresses: readonly string[], context: SeriesContext): Promise<readonly string[]> {
  const dates = findNameDates(addresses.map(nameAddress));
  const impossible = dates && addresses.find((_, at) => !dates[at]);
  if (!impossible || (await openUnlikely(impossible, context).catch(ignoreAbsence))) return addresses;
  return addresses.filter((_, at) => dates[at]);
}

async function openPattern(pattern: string, context: SeriesContext): Promise<RasterSet> {
  const { options, openOne, signal } = context;
  const openAsTyped = (): Promise<RasterSet | undefined> => openUnlikely(pattern, context).catch(ignoreAbsence);
  let addresses: string[] | undefined;
  try {
    addresses = expandPattern(pattern);
  } catch (error) {
    return (await openAsTyped()) ?? Promise.reject(error);
  }
  if (!addresses) return openOne(pattern, options, signal);
  const asTyped = await openAsTyped();
  if (asTyped) return asTyped;
  const sources = (await dropImpossibleDates(addresses, context)).map(
    (address): SeriesSource => ({ name: nameAddress(address), open: (later) => openOne(address, options, later) }),
  );
  return joinMembers(orderByNames(sources), true, context);
}

function openList(list: readonly Source[], context: SeriesContext): Promise<RasterSet> {
  const { options, openOne } = context;
  const sources = list.map((source, at): SeriesSource => {
    const isAddress = typeof source === "string" || source instanceof URL;
    const name = isAddress ? nameAddress(String(source)) : (source as Partial<File> | undefined)?.name;
    // A member that is a series itself is opened whole, so that it is as certain as a file.
    const open: SeriesSource["open"] = (signal) =>
      openSeries(source, { options: { ...options, openAll: true }, openOne, signal });
    return { name: name ?? `source ${at + 1}`, open };
  });
  // A shell's `day*` also lists the indexes and the overviews that lie beside the files.
  const members = sources.filter(({ name }) => !SIDECAR_NAME.test(name));
  return joinMembers(orderByNames(members.length > 0 ? members : sources), false, context);
}

async function openGivenFiles(files: ReadonlyMap<string, Blob>, context: SeriesContext): Promise<RasterSet> {
  const { options, openOne, signal } = context;
  const [mainPath, ...otherPaths] = findCandidatePaths([...files.keys()]);
  let main: RasterSet;
  try {
    main = await openOne(files, options, signal);
  } catch (error) {
    // A JSON file is tried first, as it may hold Kerchunk references to the others. It may also only describe them.
    const rest = new Map([...files].filter(([path]) => !/\.json$/i.test(path)));
    if (!hasCode(error, "not-raster") || rest.has(mainPath) || [0, files.size].includes(rest.size)) throw error;
    return openGivenFiles(rest, context);
  }
  // A catalog's documents are of one kind too, and it reads them itself.
  if (otherPaths.length === 0 || "listing" in main) return main;
  const others = otherPaths.map(
    (name): SeriesSource => ({ name, open: (later) => openOne(files, { ...options, mainPath: name }, later) }),
  );
  const members = orderByNames([{ name: mainPath, open: async () => main }, ...others]);
  const other = members.find(({ name }) => name !== mainPath) as Member;
  if (areNamedAsSeries(members) || (await haveDifferentTimes(main, other, signal)))
    return joinMembers(members, false, context);
  const fault = `These ${members.length} files are not one variable at different times`;
  return { ...main, notices: [`${fault}, so only ${getBaseName(mainPath)} is open.`, ...(main.notices ?? [])] };
}

/** Returns the files of a source by their paths, if it is nothing but files that each have a path of their own. */
function indexByPath(source: Source): ReadonlyMap<string, Blob> | undefined {
  if (source instanceof Map) return source.values().next().value instanceof Blob ? source : undefined;
  const list = source as ArrayLike<File> | undefined;
  const files = list?.[0] instanceof Blob ? Array.from(list) : [];
  if (files.length === 0 || !files.every((file) => file instanceof Blob && file.name)) return undefined;
  const byPath = new Map(files.map((file) => [file.webkitRelativePath || file.name, file]));
  return byPath.size === files.length ? byPath : undefined;
}

/**
 * Opens a brace pattern, a list of sources, or files that were given together, as one time series. Any other source is
 * opened as it is.
 */
export function openSeries(source: Source, context: SeriesContext): Promise<RasterSet> {
  if (typeof source === "string" || source instanceof URL) return openPattern(String(source), context);
  const files = indexByPath(source);
  if (files) return openGivenFiles(files, context);
  if (Array.isArray(source) && source.length > 0) return openList(source, context);
  return context.openOne(source, context.options, context.signal);
}
