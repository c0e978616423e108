import type { GribGrid } from "../../../codec/grib/grids/grid.js";
import type { RasterLensError } from "../../../model/error.js";
import type { ByteRange } from "../../../store/store.js";
import type { GribParameter } from "../parameters/parameter-tables.js";
import { describeLevel } from "./levels.js";
import { type Product, roundAsInIndex } from "./product.js";

/**
 * What decides a field's variable and its place in it. It comes from the field's header or from an index. Members are
 * absent only if an index does not tell them.
 */
export interface FieldKey extends Pick<Product, "runTime" | "validTime"> {
  /** cfgrib's name for the parameter. */
  readonly name: string;
  /** The member of an ensemble, or 0. */
  readonly member: number;
  readonly levelType?: string;
  readonly level?: readonly number[];
  readonly stepType?: string;
  readonly startTime?: number;
  readonly qualifier?: string;
  readonly variant?: string;
}

/** Everything that a message says about one of its fields, apart from the values. */
export interface FieldHeader {
  readonly product: Product;
  readonly parameter: GribParameter;
  /** The grid, or why it cannot be read. Fields of one file that have equal grids share the same object. */
  readonly grid: GribGrid | RasterLensError;
  readonly isUvRelativeToGrid: boolean;
  readonly packing: string;
}

/** One two-dimensional field of a file. */
export interface FileField {
  /** The bytes of its message, which may be followed by padding. */
  readonly range: ByteRange;
  /** Its position among the fields of that message, from 0. */
  readonly position: number;
  readonly key: FieldKey;
  /** It is absent for a field that is known only from an index. */
  readonly header?: FieldHeader;
}

/** Returns the key of a product whose parameter has been looked up. */
export function createFieldKey(product: Product, { name }: GribParameter): FieldKey {
  const { member = 0, runTime, validTime, startTime, stepType, qualifier, variant } = product;
  const { type: levelType, values: level } = describeLevel(product);
  return { name, member, runTime, validTime, startTime, stepType, qualifier, variant, levelType, level };
}

/** Returns whether a field's own key agrees with all that an index said about it. */
export function matchesKey(actual: FieldKey, expected: FieldKey): boolean {
  const toText = (value: unknown): string => String(Array.isArray(value) ? value.map(roundAsInIndex) : value);
  return Object.entries(expected).every(
    ([name, value]) => value === undefined || toText(value) === toText(actual[name as keyof FieldKey]),
  );
}
