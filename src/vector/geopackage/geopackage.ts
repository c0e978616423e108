// Reads the feature tables of a GeoPackage (OGC 12-128).
//
// @loaders.gl/geopackage 4.4 is not used. It runs SQLite itself, as 600 KB of WebAssembly that a page fetches from a
// CDN by default, and it is given one file, so it cannot see the changes in a write-ahead log. Reading whole tables
// takes only the three short files beside this one.
import { RasterLensError } from "../../model/error.js";
import type { JsonObject } from "../../model/text/json.js";
import { getBaseName } from "../../store/store.js";
import type { VectorFile } from "../files.js";
import { CONVERSION_ADVICE } from "../geojson.js";
import { createVectorError, type LayerContent, type VectorLayer } from "../layer.js";
import { findShapeKind, type SimpleGeometry } from "../simple-features.js";
import { openSqlitePages, usesWriteAheadLog } from "./sqlite-pages.js";
import { openSqliteTables, type SqliteRow } from "./sqlite-tables.js";
import { parseWkb } from "./wkb.js";

/** A geometry starts with "GP", a version, flags and an SRS, and then an envelope whose kind is in the flags (2.1.3). */
const GEOMETRY_HEADER_BYTES = 8;
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const EMPTY_FLAG = 0x10;

function parseGeometry(blob: unknown, fileName: string): SimpleGeometry | undefined {
  if (blob === null) return undefined;
  if (!(blob instanceof Uint8Array) || String.fromCharCode(blob[0], blob[1]) !== "GP")
    throw new Error("a geometry is not in GeoPackage's format");
  const envelopeBytes = ENVELOPE_BYTES[(blob[3] >> 1) & 7];
  if (envelopeBytes === undefined) throw new Error("a geometry has an unknown kind of envelope");
  return blob[3] & EMPTY_FLAG ? undefined : parseWkb(blob.subarray(GEOMETRY_HEADER_BYTES + envelopeBytes), fileName);
}

function toFeature(row: SqliteRow, geometryColumn: string, fileName: string): JsonObject {
  const entries = Object.entries(row);
  const blob = entries.find(([name]) => name.toLowerCase() === geometryColumn.toLowerCase())?.[1];
  const properties = Object.fromEntries(entries.filter(([, value]) => !(value instanceof Uint8Array)));
  return { geometry: parseGeometry(blob, fileName), properties };
}

/** Returns the WKT or the code in a row of gpkg_spatial_ref_sys, or undefined if it is one of the undefined systems. */
function findCrs(system: SqliteRow | undefined): string | undefined {
  if (!system || Number(system.srs_id) <= 0 || /^undefined/i.test(String(system.srs_name))) return undefined;
  const wkt = [system.definition_12_063, system.definition].find((text) => String(text).includes("["));
  return String(wkt ?? `${system.organization}:${system.organization_coordsys_id}`);
}

/** Returns a layer for each feature table. It reads the write-ahead log that a program leaves while it has the file open. */
export async function openGeoPackage(file: VectorFile, bytes: Uint8Array): Promise<VectorLayer[]> {
  const [logName, mayHaveLog] = [`${getBaseName(file.name)}-wal`, usesWriteAheadLog(bytes)];
  const readTable = openSqliteTables(openSqlitePages(bytes, mayHaveLog ? await file.readBeside?.(logName) : undefined));
  const logNotice = `${file.name} is in WAL mode. If a program still has it open, its last changes are in a -wal file, so give that too.`;
  const systems = readTable("gpkg_spatial_ref_sys");
  if (!systems)
    throw createVectorError(`${file.name} is an SQLite database, but not a GeoPackage. ${CONVERSION_ADVICE}`);
  const columns = readTable("gpkg_geometry_columns") ?? [];
  if (columns.length === 0)
    throw createVectorError(`${file.name} has no vector layer, but only tiles or plain tables.`);

  return columns.map(({ table_name, column_name, geometry_type_name, srs_id }) => {
    const name = String(table_name);
    async function read(): Promise<LayerContent> {
      const rows = readTable(name);
      if (!rows) {
        const problem = `The layer "${name}" of ${file.name} is a view, or another table that only SQLite can read.`;
        throw new RasterLensError("unsupported", `${problem} ${CONVERSION_ADVICE} LAYER`);
      }
      const crs = findCrs(systems?.find((system) => system.srs_id === srs_id));
      return {
        features: rows.map((row) => toFeature(row, String(column_name), file.name)),
        crs,
        missingCrs: crs ? undefined : "has an undefined coordinate system",
        notices: mayHaveLog && !file.readBeside ? [logNotice] : [],
      };
    }
    return { name, kind: findShapeKind(String(geometry_type_name)), read };
  });
}
