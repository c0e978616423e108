// Finds out which variables a GRIB file holds: from its index if it has one, and otherwise from all its headers.
import { corruptError, RasterLensError } from "../../model/error.js";
import { applyIndex } from "./index/apply-index.js";
import { findIndex } from "./index/find-index.js";
import type { GribFile } from "./messages/grib-file.js";
import { findMessage, type Inventory, scanMessages } from "./messages/scan.js";
import { groupFields } from "./variables/group-fields.js";
import { type GribVariables, nameVariables } from "./variables/name-variables.js";

/** The variables of a file, and how they were found. */
export interface GribContents {
  readonly variables: GribVariables;
  readonly notices: readonly string[];
  /** The name of the index that listed them, if one did. */
  readonly indexName?: string;
}

/** The most faults that a notice lists. */
const MAX_LISTED_FAULTS = 3;
/** ECMWF pads each message to a multiple of this length. */
const PADDING_BYTES = 120;

function createContents(file: GribFile, { fields, faults }: Inventory): GribContents {
  const { name } = file.store;
  if (fields.length === 0) {
    const edition = file.start[7];
    if (faults.length > 0 || edition === undefined) throw corruptError(name, faults[0] ?? "it is cut short");
    throw new RasterLensError("unsupported", `${name} is of GRIB edition ${edition}. Editions 1 and 2 can be read.`);
  }
  const listed =
    faults.length > MAX_LISTED_FAULTS
      ? [...faults.slice(0, MAX_LISTED_FAULTS - 1), "others follow", faults.at(-1)]
      : faults;
  const notices = faults.length > 0 ? [corruptError(name, listed.join("; ")).message] : [];
  return { variables: nameVariables(groupFields(fields)), notices };
}

/** Reads every header of a file. `staleIndexName` is the name of an index that was found not to describe it. */
export async function scanContents(
  file: GribFile,
  signal?: AbortSignal,
  staleIndexName?: string,
): Promise<GribContents> {
  const contents = createContents(file, await scanMessages(file, 0, signal));
  if (staleIndexName === undefined) return contents;
  const notice = `${staleIndexName} does not match the GRIB file, so the file's own headers were read instead.`;
  return { ...contents, notices: [notice, ...contents.notices] };
}

/** Lists the variables of a file. `isWhole` says that all of its bytes have been fetched already. */
export async function readContents(file: GribFile, isWhole: boolean, signal?: AbortSignal): Promise<GribContents> {
  if (isWhole) return scanContents(file, signal);
  const reader = file.createReader(signal);
  const offset = await findMessage(reader, 0);
  const [first, size] = await Promise.all([
    offset !== undefined && Number.isFinite(offset) ? file.readHeaders(offset, reader) : undefined,
    file.store.size?.(signal),
  ]);
  const sample = first?.fields?.[0];
  const isOnlyMessage =
    sample && size !== undefined && size < sample.range.offset + sample.range.length + PADDING_BYTES;
  const index = sample && !isOnlyMessage && (await findIndex(file.store, sample.header.product, signal));
  if (!index) return scanContents(file, signal);
  const inventory = await applyIndex(file, index.entries, first?.fields ?? [], signal);
  if (!inventory) return scanContents(file, signal, index.fileName);
  return { ...createContents(file, inventory), indexName: index.fileName };
}
