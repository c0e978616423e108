import type { DataType, TypedArray } from "./data-type.js";
import type { Dimension, Label } from "./dimension.js";
import type { Selection } from "./selection.js";

/** One resolution of a variable: the full resolution, or an overview. */
export interface Level {
  /** The size of each of the variable's dimensions at this resolution. */
  readonly shape: readonly number[];
}

/** The result of a read: a flat array and its shape. */
export interface Values<Data> {
  /** The values in C order, so that the last dimension varies fastest. */
  readonly data: Data;
  /** The size of each dimension of `data`. */
  readonly shape: number[];
}

/** A labelled N-dimensional array, like an xarray DataArray. It is georeferenced if its file says how. */
export interface Variable {
  /** The name in the file, or "data" if the file gives none. */
  readonly name: string;
  /** The unit of the physical values, if the file gives one. */
  readonly units: string | undefined;
  /** The type of the stored values, which `read` returns. */
  readonly dataType: DataType;
  /** The dimensions, in the order in which they are stored. */
  readonly dims: readonly Dimension[];
  /** The resolutions, from the finest to the coarsest. */
  readonly levels: readonly Level[];
  /**
   * The slice that the source's fragment names, as in `#tidx=20`, ready to pass to `read` or `sample`. It is empty if
   * the fragment names none.
   */
  readonly selection: Selection;
  /** Sentences that say what could not be understood, such as an unknown coordinate system. A read may add one. */
  readonly notices: readonly string[];
  /**
   * Reads the coordinate values of a dimension. They are numbers, names, or dates as ISO 8601 UTC text in the file's
   * own calendar.
   */
  labels(dimension: string, options?: { signal?: AbortSignal }): Promise<Label[]>;
  /**
   * Reads stored values, with no masking or scaling. `shape` has an entry for each of `dims`, which is 1 where the
   * selection gave a single index. `level` is an index into `levels`, and is 0 by default.
   *
   * @example
   * ```js
   * const { data, shape } = await wind.read({ time: 0 });
   * ```
   */
  read(
    selection?: Selection,
    options?: { level?: number; signal?: AbortSignal; onProgress?(blocks: { done: number; total: number }): void },
  ): Promise<Values<TypedArray>>;
  /**
   * Reads the physical values of the cell at a WGS 84 position, over all dimensions other than x and y. The values are
   * masked and scaled, and NaN means no data.
   *
   * @example
   * ```js
   * const { data } = await wind.sample({ lon: -30, lat: 45 });
   * ```
   */
  sample(
    position: { lon: number; lat: number },
    selection?: Selection,
    options?: { signal?: AbortSignal },
  ): Promise<Values<Float64Array>>;
}
