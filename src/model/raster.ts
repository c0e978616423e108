import type { ValueClass } from "./classes.js";
import type { DataType, Stored, TypedArray } from "./data-type.js";
import type { FormatDetails } from "./details.js";
import type { Dimension, Label } from "./dimension.js";
import type { Encoding } from "./encoding.js";
import { RasterLensError } from "./error.js";
import type { Grid } from "./grid.js";
import type { VersionHistory } from "./history.js";
import type { Window } from "./selection.js";

/** The decoded values of one tile, strip or chunk, in the order in which the format stores them. */
export interface Block {
  readonly data: TypedArray;
  /** The distance in `data`, in values, from one index to the next along each dimension. */
  readonly strides: readonly number[];
}

/** Says where the encoded bytes of a block are. Without a range, they are the whole file at `key`. */
export interface BlockLocation {
  readonly key: string;
  readonly range?: { readonly offset: number; readonly length: number };
  /** This takes the place of `range` for a part of a chunk, whose bytes may lie apart. */
  readonly ranges?: readonly NonNullable<BlockLocation["range"]>[];
}

/** A window of a stored array that a computation has to read. */
export interface WindowRead {
  readonly array: BlockArray;
  readonly window: Window;
}

/** Computes the values of a derived array, such as a band expression, from those of other arrays. */
export interface Formula {
  /** Computes only the values of a window, in C order. That is less work than computing the blocks around it. */
  compute(window: Window, signal?: AbortSignal): Promise<Float64Array | Float32Array>;
  /** Lists the reads of stored arrays that `compute` would make, so that their cost can be estimated. */
  reads(window: Window): WindowRead[];
}

/** An N-dimensional array that is read one block at a time. A block is a TIFF tile or strip, or a Zarr chunk. */
export interface BlockArray {
  readonly dataType: DataType;
  readonly shape: readonly number[];
  readonly blockShape: readonly number[];
  /** The value of every cell in a block that is not stored. */
  readonly fill: Stored;
  /**
   * Reads the block at a position in the grid of blocks, or returns null if it is not stored. The block may be shared
   * through the cache, so callers must not change it.
   */
  readBlock(position: readonly number[], signal?: AbortSignal): Promise<Block | null>;
  /**
   * Finds a block's bytes for a cost estimate. It may read an index, but not the block itself. Returns null if the
   * block is known not to be stored.
   */
  locateBlock?(position: readonly number[], signal?: AbortSignal): Promise<BlockLocation | null>;
  /**
   * Returns the same values in the blocks that suit a window. An array has this method if parts of its blocks can be
   * fetched alone, as they can if it is uncompressed or in Blosc.
   */
  narrowTo?(window: Window): BlockArray;
  /** About how many bytes are decoded to read one block, however small it is. Only a narrowed array has this. */
  readonly minDecodedBytes?: number;
  /**
   * Lists the reads that a window is likely to take, for a cost estimate. Only a coarse level that may be made from finer
   * cells has this method, as in a VRT whose sources have no overviews.
   */
  listSourceReads?(window: Window, signal: AbortSignal): Promise<WindowRead[]>;
  /** This is present if the values are derived and not stored. */
  readonly formula?: Formula;
}

/** A variable at one resolution: the full resolution, or an overview. */
export interface RasterLevel {
  readonly values: BlockArray;
  /** A `y, x` array that is 0 where the level has no data, like GDAL's per-dataset mask. */
  readonly mask?: BlockArray;
  /** This is absent if the array is not georeferenced. */
  readonly grid?: Grid;
}

/** Says how the file asks to be displayed. Bands are given as indices on the band dimension. */
export interface ColorInterpretation {
  /** Four bytes of RGBA for each stored value, starting at 0. */
  readonly palette?: Uint8Array;
  readonly rgbBands?: readonly [red: number, green: number, blue: number];
  readonly alphaBand?: number;
  /** Whether the colours have been multiplied by alpha, which TIFF calls associated alpha. */
  readonly isPremultiplied?: boolean;
  /** Whether 0 is white and greater values are darker, which TIFF calls MinIsWhite. */
  readonly isMinWhite?: boolean;
}

/** Reads the label at one index of a dimension. It equals that entry of the dimension's whole list of labels. */
export type LabelReader = (index: number, signal?: AbortSignal) => Promise<Label>;

/** The name of a variable that has none in its file, as in a plain TIFF. */
export const DEFAULT_VARIABLE_NAME = "data";

/**
 * What a format supplies for one variable. Selection, masking, sampling, analysis and drawing are written against this
 * interface, and know nothing of formats. The public `Variable` is a thin wrapper around it.
 */
export interface Raster {
  readonly name: string;
  readonly longName?: string;
  /** CF's `standard_name`. */
  readonly standardName?: string;
  /** Whether the attributes say that the values are differences or spreads, whose units convert with no offset. */
  readonly isDifference?: boolean;
  readonly units?: string;
  readonly dims: readonly Dimension[];
  /** The resolutions, from the finest to the coarsest. */
  readonly levels: readonly RasterLevel[];
  readonly colors: ColorInterpretation;
  /** Sentences that tell the user what could not be understood, or what was assumed. */
  readonly notices: readonly string[];
  /** This is true if a coordinate system is all that is missing to georeference it. */
  readonly needsCrs?: boolean;
  /** The same values as `band, y, x`, for a file whose bands were unfolded into dimensions such as time. */
  readonly plainBands?: Raster;
  /** Other names by which an expression may call a band, each with its index on the band dimension. */
  readonly bandAliases?: ReadonlyMap<string, number>;
  /** Returns the encoding at an index along every dimension. It takes an index because each band can have its own. */
  encodingAt(index: readonly number[]): Encoding;
  /** Makes `encodingAt` ready for a window whose blocks have not been read. Only a series of files needs this. */
  loadEncodings?(window: Window, signal?: AbortSignal): Promise<void>;
  /** Reads the coordinate values of the dimension at position `axis`. */
  labels(axis: number, signal?: AbortSignal): Promise<Label[]>;
  /**
   * Returns a reader of single labels, for a dimension whose labels take a request each, such as a record coordinate or
   * the dates of a series of files. The viewer then reads only the labels that it shows.
   */
  labelReader?(axis: number): LabelReader | undefined;
  /** Returns the unit of a dimension's labels, if they are numbers and the file gives one. */
  labelUnits(axis: number): string | undefined;
  /** Returns the CF calendar of a dimension's dates, if the file gives one. */
  calendar?(axis: number): string | undefined;
  /** Reads the meanings of the values, if they are classes or flags. */
  classes?(signal?: AbortSignal): Promise<ValueClass[]>;
  /** Reads the date of a variable that has a date but no time dimension. */
  date?(signal?: AbortSignal): Promise<Label | undefined>;
  /** Reads what the info panel and `rasterlens info` show about the format and the layout. */
  details?(signal?: AbortSignal): Promise<FormatDetails>;
}

/** What a format supplies for one source: its variables by name, like an xarray Dataset. */
export interface RasterSet {
  readonly names: readonly string[];
  /** The names that should not be shown first, which are those of quality flags and of unreadable arrays. */
  readonly ancillaryNames?: readonly string[];
  /** Sentences that tell the user something about the source as a whole. */
  readonly notices?: readonly string[];
  /** The version that is open, and the way to the others, if the source keeps a history. */
  readonly history?: VersionHistory;
  /** Returns the size in bytes of a source that is a single file holding its own values. */
  fileSize?(signal?: AbortSignal): Promise<number | undefined>;
  /** Opens a variable. Without a name, it opens the array that the source points at, or else the first readable one. */
  openRaster(name: string | undefined, signal?: AbortSignal): Promise<Raster>;
}

const NAMES_IN_A_MESSAGE = 12;

/** Creates the `not-found` error for a variable, which lists the names that do exist. */
export function noSuchVariableError(name: string, names: readonly string[]): RasterLensError {
  const some = names.slice(0, NAMES_IN_A_MESSAGE).join(", ") + (names.length > NAMES_IN_A_MESSAGE ? " and more" : "");
  const advice = names.length > 0 ? `The variables are: ${some}.` : "Check its name.";
  return new RasterLensError("not-found", `There is no variable "${name}". ${advice}`);
}
