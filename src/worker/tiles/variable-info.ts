import type { ValueClass } from "../../model/classes.js";
import type { DataType } from "../../model/data-type.js";
import type { Dimension, Label } from "../../model/dimension.js";
import type { Encoding } from "../../model/encoding.js";
import type { Box, Footprint, Point } from "../../model/grid.js";
import type { PartialLabels } from "../../model/labels.js";
import type { ColorInterpretation } from "../../model/raster.js";

/** What the main thread knows about a variable. It is plain data, so that it can leave the worker. */
export interface VariableInfo {
  readonly id: string;
  readonly name: string;
  readonly longName: string | undefined;
  readonly standardName: string | undefined;
  /** Whether the file says that the values are differences or spreads. */
  readonly isDifference: boolean | undefined;
  /** The reduction and the expression of a derived variable, as text. */
  readonly derivation: string | undefined;
  readonly units: string | undefined;
  readonly dataType: DataType;
  readonly dims: readonly Dimension[];
  /** The labels of each dimension. Those of x and y are empty. The page reads any that are missing as it needs them. */
  readonly labels: readonly PartialLabels[];
  readonly labelUnits: readonly (string | undefined)[];
  /** The CF calendar of each dimension's dates, if the file gives one. */
  readonly calendars: readonly (string | undefined)[];
  /** The date of a variable that has one, but no time dimension. */
  readonly date: Label | undefined;
  readonly colors: ColorInterpretation;
  readonly classes: readonly ValueClass[];
  /** Whether physical values differ from stored ones. */
  readonly isScaled: boolean;
  /** The scale and offset of the first slice. */
  readonly scaling: Pick<Encoding, "scale" | "offset">;
  readonly nodata: number | undefined;
  /** It is undefined for a variable that is not georeferenced. */
  readonly crsName: string | undefined;
  /** Whether only a CRS is lacking to georeference it. */
  readonly needsCrs: boolean;
  readonly isOnEarth: boolean;
  /** The radius of the body that it lies on, in metres. It is 0 for a variable that is not georeferenced. */
  readonly radius: number;
  /** Its bounds, and the places at a lattice of points across it, which follow its shape more closely. */
  readonly footprint: Footprint & { readonly lattice: readonly (Point | null)[] };
  /** Its extent in its own coordinates. */
  readonly box: Box;
  /** The unit of `box`. */
  readonly unit: string | undefined;
  /** The columns and rows of each level. */
  readonly sizes: readonly Point[];
  /** For each level, the decoded bytes behind one whole slice. */
  readonly sliceBytes: readonly number[];
  readonly notices: readonly string[];
  /** For a TIFF that keeps its dimensions in its bands, the same values as plain bands. */
  readonly plainBands?: VariableInfo;
}
