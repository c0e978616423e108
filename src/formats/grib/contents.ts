// Finds out which variables a GRIB file holds: from its index if it has one, and otherwise from all its headers.
import { corruptError, RasterLensError } from "../../model/error.js";
import { applyIndex } from "./index/apply-index.js";
import { findIndex, listIndexNames } from "./index/find-index.js";
import { END_MARK, type GribFile } from "./messages/grib-file.js";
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

function createContents(file: GribFile, { fields, faults }: Inventory): GribContents {
  const { name } = file.store;
  if (fields.length === 0) throw corruptError(name, faults[0] ?? "it holds no message");
  const listed =
    faults.length > MAX_LISTED_FAULTS
      ? [...faults.slice(0, MAX_LISTED_FAULTS - 1), "others follow", faults.at(-1)]
      : faults;
  const notices = faults.length > 0 ? [corruptError(name, listed.join("; ")).message] : [];
  return { variables: nameVariables(groupFields(fields)), notices };
}

/** Reads every header of a file whose index has been found not to describe it. */
export async function replaceIndex(file: GribFile, indexName: string, signal?: AbortSignal): Promise<GribContents> {
  const contents = createContents(file, await scanMessages(file, file.createReader(signal), 0));
  const notice = `${indexName} does not match the GRIB file, so the file's own headers were read instead.`;
  return { ...contents, notices: [notice, ...contents.notices] };
}

/** Throws for a file that starts with "GRIB", although no message was found in it. */
function refuseIfGrib({ start, store }: GribFile): undefined {
  if (String.fromCharCode(...start.subarray(0, 4)) !== "GRIB") return undefined;
  const edition = start[7];
  if (edition === undefined) throw corruptError(store.name, "it is cut short");
  throw new RasterLensError(
    "unsupported",
    `${store.name} is of GRIB edition ${edition}. Editions 1 and 2 can be read.`,
  );
}

/**
 * Lists the variables of a file, or returns undefined if it holds no message. `isWhole` says that all of its bytes have
 * been fetched already, so that an index would save nothing.
 */
export async function readContents(
  file: GribFile,
  isWhole: boolean,
  signal?: AbortSignal,
): Promise<GribContents | undefined> {
  const reader = file.createReader(signal);
  const offset = await findMessage(reader, 0);
  if (offset === undefined || !Number.isFinite(offset)) return refuseIfGrib(file);
  const scan = async (): Promise<GribContents> => createContents(file, await scanMessages(file, reader, offset));
  const firstFields = isWhole ? undefined : (await file.readHeaders(offset, reader)).fields;
  if (!firstFields) return scan();

  const [{ range, header }] = firstFields;
  const [likeliestName, ...otherNames] = listIndexNames(file.store, header.product);
  const tryNames = (names: string[]) => findIndex(file.store, names, header.product, signal);
  // The look for a second message costs nothing, as the scan would make it too. A file of one message needs no index.
  const hasMore = async () => (await findMessage(reader, offset + range.length - END_MARK.length)) !== undefined;
  const index = (await tryNames([likeliestName])) ?? ((await hasMore()) ? await tryNames(otherNames) : undefined);
  if (!index) return scan();
  const inventory = await applyIndex(file, index.entries, firstFields, signal);
  if (!inventory) return replaceIndex(file, index.fileName, signal);
  return { ...createContents(file, inventory), indexName: index.fileName };
}
