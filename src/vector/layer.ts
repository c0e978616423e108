import { RasterLensError } from "../model/error.js";
import type { JsonObject } from "../model/text/json.js";

/** What a layer's geometries are made of. */
export type ShapeKind = "points" | "lines" | "polygons";

/** The features of a layer, as the file has them. */
export interface LayerContent {
  /** GeoJSON features in the file's own coordinates. x is the easting or the longitude, and Z and M are left out. */
  readonly features: JsonObject[];
  /** The coordinate system, in any form that `parseCrs` reads. It is undefined for WGS 84, and where there is none. */
  readonly crs?: unknown;
  /** Says how a file that should have a coordinate system lacks one, as in "has no .prj file". */
  readonly missingCrs?: string;
  readonly notices?: readonly string[];
}

/** One layer of a vector file, as in OGR. Its features are not read until they are asked for. */
export interface VectorLayer {
  readonly name: string;
  /** It is undefined if the layer may hold geometries of any kind. */
  readonly kind?: ShapeKind;
  read(): Promise<LayerContent>;
}

/** What a user can say about a vector file, in its address's fragment or beside it. */
export interface VectorKeys {
  /** The layer to read. That is a table of a GeoPackage, a shapefile in a zip, or a folder of KML. */
  readonly layer?: string;
  /** The coordinate system, in place of the file's own. It may be a code such as `EPSG:32633`, WKT or a PROJ string. */
  readonly crs?: string | number | object;
  /** The column of a CSV file that holds the longitude or the easting, by its name or by its number from 1. */
  readonly x?: string | number;
  /** The column of a CSV file that holds the latitude or the northing, by its name or by its number from 1. */
  readonly y?: string | number;
}

/** Returns the error for zones or points that cannot be used, although their file is not damaged. */
export function createVectorError(message: string): RasterLensError {
  return new RasterLensError("bad-geojson", message);
}

/** The error for a file that can be read once the user gives some `VectorKeys`. The viewer asks for them. */
export class MissingKeysError extends RasterLensError {
  /** The message without its advice on how to give the keys. */
  readonly problem: string;
  readonly keys: readonly (keyof VectorKeys)[];
  /** The values to choose from. It is empty if they cannot be listed. */
  readonly choices: readonly string[];

  /** `examples` has the keys that are needed, each with a value to show in the advice. */
  constructor(problem: string, examples: VectorKeys, choices: readonly string[] = []) {
    const fragment = Object.entries(examples).map(([key, value]) => `${key}=${String(value).slice(0, 60)}`);
    super("bad-geojson", `${problem} Say which after the file's name, as in #${fragment.join("&")}.`);
    this.problem = problem;
    this.keys = Object.keys(examples) as (keyof VectorKeys)[];
    this.choices = choices;
  }
}

const MAX_LISTED_NAMES = 30;

/** Lists names from a file for a message, in quotes. Long names and long lists are cut short. */
export function quoteNames(names: readonly string[]): string {
  const quoted = names.slice(0, MAX_LISTED_NAMES).map((name) => JSON.stringify(name.slice(0, 60)));
  return [...quoted, ...(names.length > MAX_LISTED_NAMES ? ["…"] : [])].join(", ");
}
