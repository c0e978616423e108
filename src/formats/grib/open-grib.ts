import type { Finding } from "../../model/details.js";
import { RasterLensError } from "../../model/error.js";
import { noSuchVariableError, type Raster, type RasterSet } from "../../model/raster.js";
import type { OpenContext } from "../context.js";
import { CheckedContents } from "./checked-contents.js";
import { type GribContents, readContents } from "./contents.js";
import { GribFile } from "./messages/grib-file.js";
import { type GribVariable, openVariable, unreadableVariableError } from "./variables/open-variable.js";

/** The length of the request with which every file's format is found. */
const FIRST_READ_BYTES = 32 * 1024;
/** A file of more fields than this is slow to open over HTTP without an index. */
const MANY_FIELDS = 20;

/** Returns the error of each variable whose grid is known not to be readable. */
function listUnreadable({ variables }: GribContents): Map<string, RasterLensError> {
  const errors = new Map<string, RasterLensError>();
  for (const [name, [{ header }]] of variables) {
    if (header?.grid instanceof RasterLensError) errors.set(name, unreadableVariableError(name, header.grid));
  }
  return errors;
}

function judgeLayout({ variables, indexName }: GribContents): Finding[] | undefined {
  const count = new Set([...variables.values()].flat()).size;
  if (indexName || count <= MANY_FIELDS) return undefined;
  return [{ fault: `No index lists the file's ${count} fields, so each header is read before anything is shown.` }];
}

/**
 * Opens a GRIB file. It reads the file's index or the headers of its messages, and none of their values. It returns
 * undefined for a file that holds no message.
 */
export async function openGrib(context: OpenContext, signal?: AbortSignal): Promise<RasterSet | undefined> {
  const start = (await context.file.read({ offset: 0, length: FIRST_READ_BYTES }, signal)) ?? new Uint8Array();
  const file = new GribFile(context.store, start);
  const first = await readContents(file, start.length < FIRST_READ_BYTES, signal);
  if (!first) return undefined;
  const { notices } = first;
  const checked = new CheckedContents(file, first, context.cache);
  const unreadable = listUnreadable(first);

  async function openRaster(given: string | undefined, openSignal?: AbortSignal): Promise<Raster> {
    const { contents } = checked;
    const names = [...contents.variables.keys()];
    const name = given ?? names.find((one) => !unreadable.has(one)) ?? names[0];
    const fields = contents.variables.get(name);
    if (!fields) throw noSuchVariableError(name, names);
    const header = await checked.readHeader(fields[0], openSignal);
    if (!header) return openRaster(given, openSignal);
    const variable: GribVariable = {
      name,
      fields,
      header,
      // What was found wrong after the file was opened is missing from the notices of the source.
      notices: contents.notices.filter((notice) => !notices.includes(notice)),
      findings: judgeLayout(contents),
      fetchMessage: (field, fetchSignal) => checked.fetchMessage(name, header, field, fetchSignal),
    };
    return openVariable(context, variable, openSignal);
  }

  return {
    names: [...first.variables.keys()],
    ancillaryNames: [...unreadable.keys()],
    notices: [...notices, ...Array.from(unreadable.values(), ({ message }) => message)],
    fileSize: async (sizeSignal) => context.store.size?.(sizeSignal),
    openRaster,
  };
}
