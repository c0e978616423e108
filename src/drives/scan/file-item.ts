import { createHash } from "node:crypto";
import { basename } from "node:path";
import { formatInstant } from "../../catalog/query/dates.js";
import type { Item } from "../../catalog/types.js";
import { kerchunkFormat } from "../../formats/kerchunk/format.js";
import { RASTER_MEDIA_TYPES } from "../../formats/media-types.js";
import { findFormatByExtension } from "../../formats/registry.js";
import { tiffFormat } from "../../formats/tiff/format.js";
import { zipFormat } from "../../formats/zip/format.js";
import { findAxisByRole } from "../../model/dimension.js";
import { getExtension } from "../file-types.js";
import { STAC_VERSION } from "../search/collections.js";
import { findAcquisitionTime } from "./acquisition.js";
import { findBandInPath } from "./band-names.js";
import { computeItemFootprint } from "./footprint.js";
import type { ScannedMetadata } from "./raster-metadata.js";
import type { DriveEntry } from "./walk.js";

const PROJECTION_EXTENSION = "https://stac-extensions.github.io/projection/v2.0.0/schema.json";
const EO_EXTENSION = "https://stac-extensions.github.io/eo/v2.0.0/schema.json";
const MAX_ATTRIBUTES = 200;
const MAX_ATTRIBUTE_LENGTH = 2000;
/** The most names of variables, or of bands, that an item records. */
const MAX_NAMES = 500;

/** What a scan learned about a file: a raster's metadata and fingerprint, or only the name of another format. */
export type ScannedContent =
  { readonly metadata: ScannedMetadata; readonly fingerprint: string } | { readonly format: string };

/** Creates an id that is readable, safe in a URL, and the same at every scan. */
function createItemId(device: string, path: string): string {
  const hash = createHash("sha256").update(`${device}\0${path}`).digest("hex");
  return `${basename(path)
    .replace(/[^\w.-]+/g, "_")
    .slice(0, 100)}-${hash.slice(0, 16)}`;
}

function toRasterProperties({ variables, report, transform }: ScannedMetadata): Item["properties"] {
  const { format, dataType, units, dims, levels, crs, cellSize, cellUnit, codecs, findings, attributes } = report;
  const getSize = (role: "x" | "y" | "band"): number => dims[findAxisByRole(dims, role)]?.size ?? 1;
  const kept = Object.entries(attributes).slice(0, MAX_ATTRIBUTES);
  return {
    "proj:code": /^[A-Z]\w*:\w+$/.test(crs ?? "") ? crs : null,
    "proj:shape": [getSize("y"), getSize("x")],
    "proj:transform": transform,
    gsd: cellUnit === "m" && cellSize?.[0] ? Number(cellSize[0].toPrecision(9)) : undefined,
    "index:format": format,
    "index:crs": crs,
    "index:data_type": dataType,
    "index:units": units,
    "index:width": getSize("x"),
    "index:height": getSize("y"),
    "index:bands": getSize("band"),
    "index:dimensions": Object.fromEntries(dims.map(({ name, size }) => [name, size])),
    "index:cell_size": cellSize,
    "index:block_shape": levels[0].blockShape,
    "index:levels": levels.length,
    "index:codecs": codecs.join(", "),
    "index:cloud_optimised": findings && findings.length === 0,
    "index:variables": variables.slice(0, MAX_NAMES),
    "index:attributes": Object.fromEntries(kept.map(([name, text]) => [name, text.slice(0, MAX_ATTRIBUTE_LENGTH)])),
  };
}

function toStacBands({ bands }: ScannedMetadata): { name: string }[] | undefined {
  if (bands.length <= 1 || bands.length > MAX_NAMES) return undefined;
  return bands.map((label, index) => ({ name: typeof label === "string" && label !== "" ? label : `b${index + 1}` }));
}

const MEDIA_TYPES = new Map([
  ...RASTER_MEDIA_TYPES,
  [zipFormat, "application/zip"],
  [kerchunkFormat, "application/json"],
]);

function chooseMediaType({ path, storeFormat }: DriveEntry, { report }: ScannedMetadata): string {
  const format = storeFormat ?? findFormatByExtension(getExtension(path));
  const type = (format && MEDIA_TYPES.get(format)) ?? "application/octet-stream";
  return format === tiffFormat && report.findings?.length === 0 ? `${type}; profile=cloud-optimized` : type;
}

/** Creates the STAC item that the index stores for a file or a store on the drive named `device`. */
export function createFileItem(device: string, entry: DriveEntry, content: ScannedContent): Item {
  const { path, size, modified, storeFormat, sidecars } = entry;
  const metadata = "metadata" in content ? content.metadata : undefined;
  const { interval, source } = findAcquisitionTime({
    labels: metadata?.dates ?? [],
    attributes: metadata?.report.attributes ?? {},
    path,
    modified,
  });
  const [start, end] = interval.map(Math.floor).map(formatInstant);
  const band = metadata && metadata.bands.length <= 1 ? findBandInPath(path) : undefined;
  return {
    type: "Feature",
    stac_version: STAC_VERSION,
    stac_extensions: [...(metadata ? [PROJECTION_EXTENSION] : []), ...(band?.commonName ? [EO_EXTENSION] : [])],
    id: createItemId(device, path),
    collection: device,
    ...computeItemFootprint(metadata?.grids ?? []),
    properties: {
      title: path === "." ? device : basename(path),
      ...(start === end ? { datetime: start } : { datetime: null, start_datetime: start, end_datetime: end }),
      "index:time_source": source,
      "index:device": device,
      "index:path": path,
      "index:extension": storeFormat?.name.toLowerCase() ?? getExtension(path),
      "index:size": size,
      "index:modified": new Date(modified).toISOString(),
      ...(sidecars && { "index:sidecars": sidecars }),
      ...("metadata" in content
        ? { "index:fingerprint": content.fingerprint, ...toRasterProperties(content.metadata) }
        : { "index:format": content.format }),
    },
    links: [{ rel: "collection", href: `urn:rasterlens:device:${encodeURIComponent(device)}` }],
    assets: {
      [band?.name ?? (metadata ? "data" : "file")]: {
        href: path,
        "index:path": path,
        type: metadata ? chooseMediaType(entry, metadata) : "application/octet-stream",
        roles: metadata ? ["data"] : [],
        bands: band ? [{ name: band.name, "eo:common_name": band.commonName }] : metadata && toStacBands(metadata),
      },
    },
  };
}
