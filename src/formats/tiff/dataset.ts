import type { ValueClass } from "../../model/classes.js";
import type { Stored } from "../../model/data-type.js";
import type { FormatDetails } from "../../model/details.js";
import type { Point } from "../../model/grid.js";
import type { BlockArray, ColorInterpretation } from "../../model/raster.js";
import type { GdalMetadata } from "./ifd/gdal-metadata.js";
import type { StatedGeoreference } from "./metadata/placement.js";

/**
 * An image of bands in the terms of GDAL's raster data model, before its metadata is interpreted. A TIFF or a picture
 * describes itself as one, the files beside it amend that, and `createBandedRaster` makes a variable of the result.
 */
export interface GdalDataset {
  /** The full-resolution image and then its overviews, each as `band, y, x`. */
  readonly images: readonly BlockArray[];
  /** The per-dataset masks, as `y, x`. Each belongs to the image of its size. */
  readonly masks: readonly BlockArray[];
  /** The items include each band's SCALE, OFFSET, UNITTYPE, DESCRIPTION and COLORINTERP. */
  readonly metadata: GdalMetadata;
  /** The nodata value of each band, in the stored type. */
  readonly nodata: readonly (Stored | undefined)[];
  readonly colors: ColorInterpretation;
  readonly georeference: StatedGeoreference;
  readonly notices: readonly string[];
  /** Reads the resolution of a scanned TIFF, in whose inches ArcGIS measures control points. */
  readDotsPerInch?(): Promise<Point | undefined>;
  readClasses(signal?: AbortSignal): Promise<ValueClass[]>;
  /** Describes the file. It is given the metadata as the files beside it have amended it. */
  readDetails(metadata: GdalMetadata, signal?: AbortSignal): Promise<FormatDetails>;
}
