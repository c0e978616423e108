import { isAbort } from "../../../model/error.js";
import type { Store } from "../../../store/store.js";
import { CENTRES, type Product } from "../fields/product.js";
import { MAX_FILE_FIELDS, MAX_INDEX_BYTES } from "../limits.js";
import { parseEcmwfIndex } from "./ecmwf-index.js";
import type { IndexEntry } from "./index-entry.js";
import { parseNcepIndex } from "./ncep-index.js";

/** An index file that was found beside a GRIB file. */
export interface GribIndex {
  readonly fileName: string;
  readonly entries: readonly IndexEntry[];
}

/** Returns the name of a store's own file, without its folder. The name of a store on the web is an encoded URL. */
function getFileName({ name }: Store): string {
  const fileName = name.split(/[\\/]/).at(-1) ?? name;
  try {
    return /^https?:/i.test(name) ? decodeURIComponent(fileName) : fileName;
  } catch {
    return fileName;
  }
}

/** Returns the names that an index may have, with the one that the file's centre uses first. */
export function listIndexNames(store: Store, { centre }: Product): string[] {
  const fileName = getFileName(store);
  // Only an extension of GRIB's is dropped, since that of gfs.t00z.pgrb2.0p25.f006 is part of the name.
  const stem = fileName.replace(/\.gri?b[12]?$/i, "");
  const [ncep, ecmwf] = [
    [`${fileName}.idx`, `${stem}.idx`],
    [`${stem}.index`, `${fileName}.index`],
  ];
  return [...new Set(centre === CENTRES.ecmwf ? [...ecmwf, ...ncep] : [...ncep, ...ecmwf])];
}

/**
 * Returns the first of some files beside a GRIB file that is an index. One that is something else, such as cfgrib's own
 * index or a host's error page, is passed over. `sample` is the first field of the file.
 */
export async function findIndex(
  store: Store,
  names: readonly string[],
  sample: Product,
  signal?: AbortSignal,
): Promise<GribIndex | undefined> {
  async function tryName(fileName: string): Promise<GribIndex | undefined> {
    // Hosts refuse an absent file in many ways, and the GRIB file can be read without its index.
    const bytes = await store
      .get(`../${fileName}`, undefined, signal, MAX_INDEX_BYTES)
      .catch((error: unknown) => (isAbort(error) ? Promise.reject(error) : undefined));
    const lines = new TextDecoder().decode(bytes).trim().split(/\r?\n/, MAX_FILE_FIELDS);
    const entries = (await parseNcepIndex(lines, sample)) ?? (await parseEcmwfIndex(lines, sample));
    return entries && { fileName, entries };
  }
  return (await Promise.all(names.map(tryName))).find(Boolean);
}
