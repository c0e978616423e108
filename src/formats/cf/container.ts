import type { Stored } from "../../model/data-type.js";
import type { FormatDetails } from "../../model/details.js";
import type { Dimension } from "../../model/dimension.js";
import type { RasterLensError } from "../../model/error.js";
import type { BlockArray } from "../../model/raster.js";
import type { JsonObject } from "../../model/text/json.js";

/**
 * The groups and arrays of a source, with their attributes. A format such as Zarr or NetCDF builds one and passes it to
 * `openContainer`, which works out what the attributes mean: the variables, the roles and labels of their dimensions,
 * their place on the Earth, their scaling and their pyramids.
 *
 * @example
 * ```ts
 * const sst: ContainerArray = {
 *   isArray: true,
 *   path: "sst",
 *   shape: [180, 360],
 *   dimensionNames: ["lat", "lon"],
 *   attributes: { units: "K", scale_factor: 0.01 },
 *   openValues: () => ({ dataType: "int16", shape: [180, 360], blockShape: [90, 90], fill: 0, readBlock }),
 * };
 * return openContainer({ name: store.name, description: "a NetCDF file", nodes: [sst, lat, lon] }, context);
 * ```
 */
export interface Container {
  /** The source's name in messages, which is its store's name. */
  readonly name: string;
  /** What a message calls the source, such as "a Zarr store". */
  readonly description: string;
  /** All the groups and arrays that could be listed. Without `getNode`, groups with no attributes may be left out. */
  readonly nodes: readonly ContainerNode[];
  /** What the user should know about the listing, such as why a node is left out of it. */
  readonly notices?: readonly string[];
  /** The name of a variable that has no path to be named by, because it is the root array or the root's pyramid. */
  readonly rootName?: string;
  /**
   * Returns the node at a path, or undefined if there is none. Give this if there may be nodes that are not in `nodes`.
   * A path that starts with ".." lies outside the source, as do the coordinates of an array that is itself the source.
   */
  getNode?(path: string, signal?: AbortSignal): Promise<ContainerNode | undefined>;
  /** Returns the error for a listing with no arrays at all, if that means something other than an empty source. */
  createUnlistedError?(): RasterLensError;
}

/** A group or an array of a container. */
export type ContainerNode = ContainerGroup | ContainerArray;

/** A group of a container. Its attributes may hold a coordinate system, a transform or a pyramid for its arrays. */
export interface ContainerGroup {
  readonly isArray: false;
  /** The path from the root, with "/" between names and at neither end. The root's own path is "". */
  readonly path: string;
  /** The attributes as JSON values. Give a list as a plain array, and an integer too long for a double as text. */
  readonly attributes: JsonObject;
}

/** An array of a container. All of its members but the methods must be known without reading any values. */
export interface ContainerArray extends Omit<ContainerGroup, "isArray"> {
  readonly isArray: true;
  readonly shape: readonly number[];
  /** One name for each dimension, or undefined for a dimension that has none. */
  readonly dimensionNames: readonly (string | undefined)[];
  /** For an array whose type is a date, such as NumPy's datetime64: its unit, as in "days since 1970-01-01". */
  readonly timeUnits?: string;
  /** For an array whose type is a duration, such as NumPy's timedelta64: its unit, as in "nanoseconds". */
  readonly durationUnits?: string;
  /** Whether its values lie far apart, so that reading all of them takes many requests, as for a record coordinate. */
  readonly isScattered?: boolean;
  /** A value that the format itself says is missing data, beside `_FillValue` and `missing_value`. */
  readonly fillValue?: unknown;
  /** A stored value that may or may not be meant as missing data. It is shown as data, with a notice. */
  readonly possibleNodata?: Stored;
  /**
   * Returns a fill value or a missing value as the array stores it, or undefined if no element can equal it. Give this
   * if the format spells such values other than as numbers or decimal text.
   */
  parseValue?(value: unknown): Stored | undefined;
  /**
   * Returns the stored values, to be read a block at a time. It is called for every variable when the source opens, so
   * it must do no I/O. For an array that cannot be read it throws an `unsupported`, `corrupt` or `limit` error.
   */
  openValues(): BlockArray;
  /** Returns the elements of a 1-D array of text. An array has this method if, and only if, it holds text. */
  readStrings?(signal?: AbortSignal): Promise<string[]>;
  /** Returns how the array is stored, for the Info panel and `rasterlens info`. */
  describe?(variable: ArrayAsVariable): Promise<StorageDetails>;
}

/** How an array has been understood, which a format needs in order to judge its chunking. */
export interface ArrayAsVariable {
  readonly dims: readonly Dimension[];
  readonly values: BlockArray;
  /** The number of arrays in its pyramid, or 1 if it is in none. */
  readonly levelCount: number;
}

/** How an array is stored. */
export interface StorageDetails extends Omit<FormatDetails, "attributes"> {
  /** The attributes to show, if they are not just the array's own. */
  readonly attributes?: JsonObject;
}
