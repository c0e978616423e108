import type { Selection } from "../model/selection.js";
import type { Variable } from "../model/variable.js";
import type { Watch } from "./watch.js";

/** A position on the Earth. */
interface Position {
  /** The longitude, in degrees east of WGS 84. */
  readonly lon: number;
  /** The latitude, in degrees north of WGS 84. */
  readonly lat: number;
}

/**
 * Zones or points: GeoJSON as an object, or a vector file as its path, its URL, its text, its bytes, a `File`, or the
 * `File`s of a shapefile. The formats are GeoJSON, shapefile, GeoPackage, KML, KMZ, FlatGeobuf and, for points, CSV.
 *
 * To name a layer, a coordinate system or the columns of a CSV file, give `{ source, layer, crs, x, y }`, or put those
 * keys in the address's fragment, as in `fields.gpkg#layer=2024`.
 */
type GeoJson = object | string | Uint8Array | ArrayBuffer | Blob;

/** A dataset, or anything else that has variables by name. */
interface Variables {
  /** The names that an expression may use. */
  readonly variableNames: readonly string[];
  /** Opens the variable with the given name, or the default one if no name is given. */
  variable(name?: string, options?: { signal?: AbortSignal }): Promise<Variable>;
}

/** The options that `series` and `zonalStatistics` have in common. */
interface TableOptions<Row> extends Watch {
  /** The slices to make rows for. The default is every slice. */
  readonly selection?: Selection;
  /** Is called with rows as soon as they are computed, in no set order. The finished table has them all, in order. */
  onRows?(rows: Row[]): void;
}

/** The options that say which areas to take statistics of, and at what resolution. */
interface ZoneOptions {
  /** The zones. Each feature with a Polygon or a MultiPolygon is one. By default the whole variable is one zone. */
  readonly zones?: GeoJson;
  /** The resolution level to read. The default, 0, is full resolution, and higher numbers are overviews. */
  readonly level?: number;
}

/** The result of `series` or `zonalStatistics`. */
interface Table<Row> {
  /** The rows. All the slices of one point or zone come before those of the next. */
  readonly rows: Row[];
  /** Sentences that the user should see with the result, such as that a zone is outside the data. */
  readonly notices: string[];
}

export type { GeoJson, Position, Table, TableOptions, Variables, ZoneOptions };
