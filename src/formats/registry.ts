import { Registry } from "../model/registry.js";
import type { Format } from "./custom/types.js";
import type { FormatDefinition, FormatOpener } from "./format-definition.js";
import { gribFormat } from "./grib/format.js";
import { hdf5Format } from "./hdf5/format.js";
import { icechunkFormat } from "./icechunk/format.js";
import { jpeg2000Format } from "./jpeg2000/format.js";
import { kerchunkFormat } from "./kerchunk/format.js";
import { netcdfFormat } from "./netcdf/format.js";
import { pictureFormat } from "./picture/format.js";
import { tiffFormat } from "./tiff/format.js";
import { vrtFormat } from "./vrt/format.js";
import { zarrFormat } from "./zarr/format.js";
import { zipFormat } from "./zip/format.js";

/**
 * The built-in formats, in the order in which they are tried. Zarr and Icechunk match any source and cost requests to
 * rule out, so a format that is known by its first bytes goes before them.
 * @internal
 */
export const builtInFormats: readonly FormatDefinition[] = [
  tiffFormat,
  netcdfFormat,
  gribFormat,
  zipFormat,
  hdf5Format,
  jpeg2000Format,
  pictureFormat,
  vrtFormat,
  kerchunkFormat,
  zarrFormat,
  icechunkFormat,
];

/**
 * The built-in formats and those added since. The last one added is tried first.
 * @internal
 */
export const formatRegistry = new Registry<string, FormatOpener, FormatDefinition>("format");
for (const format of builtInFormats.toReversed()) formatRegistry.add([format.name], format);

/**
 * Adds a format that `open` can read. It is tried before those already there, and replaces any of the same name.
 *
 * @example
 * ```js
 * registerFormat({
 *   name: "SRTM",
 *   matches: ({ name }) => name.endsWith(".hgt"),
 *   load: async () => (await import("./read-hgt.js")).readHgt,
 * });
 * ```
 */
export function registerFormat(format: Format): void {
  if (!format.name || typeof format.matches !== "function" || typeof format.load !== "function") {
    throw new TypeError("A format needs a name, a matches function and a load function.");
  }
  formatRegistry.add([format.name], {
    name: format.name,
    protocols: format.protocols?.map((protocol) => protocol.toLowerCase().replace(/:\/*$/, "")),
    matches: (source) => format.matches(source),
    load: async () => (await import("./custom/open-custom.js")).createCustomOpener(await format.load()),
  });
}

/**
 * Returns the built-in format whose files have an extension, which is given in lower case and without its dot.
 * @internal
 */
export function findFormatByExtension(extension: string): FormatDefinition | undefined {
  return builtInFormats.find(({ extensions }) => extensions?.includes(extension));
}

/**
 * Returns the built-in format of a folder, given a test of whether the folder holds a file of some name.
 * @internal
 */
export function findFormatByMarker(hasFile: (name: string) => boolean): FormatDefinition | undefined {
  return builtInFormats.find(
    (format) => format.markerFiles?.some((name) => hasFile(name)) ?? format.matchesFolder?.(hasFile),
  );
}

/**
 * Loads the code that an address is likely to need. It never rejects: a failure is reported when the code is needed.
 * @internal
 */
export function preloadFormat(address: string): Promise<unknown> {
  return Promise.allSettled(builtInFormats.map(({ preload }) => preload?.pattern.test(address) && preload.load()));
}
