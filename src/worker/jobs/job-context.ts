import type { DeriveOptions } from "../../analysis/derived/derived-raster.js";
import type { SourceOptions } from "../../formats/context.js";
import type { Raster } from "../../model/raster.js";
import type { Drawable } from "../tiles/drawable.js";

/** A job reports its progress to the page at most this often, since each message costs the page a redraw. */
export const REPORT_INTERVAL_MS = 80;

/** What the reader worker gives a job to work with. */
export interface JobContext<Report = never> {
  /** Aborts when the page cancels the job. */
  readonly signal: AbortSignal;
  /** The worker's cache, request queue and decoders, for a job that opens a source of its own. */
  readonly sourceOptions: SourceOptions;
  /**
   * Returns the variable that the job was started on. A derived one is created again, by default in doubles, because
   * the map's copy is in float32.
   */
  getRaster(options?: Pick<DeriveOptions, "dataType">): Promise<Raster>;
  /** Returns any variable that the map has open, by its `id`. It shares its blocks with the map's tiles. */
  getDrawable(id: string): Drawable;
  /** Sends plain data to the page, and resolves once the page has dealt with it. */
  report(report: Report): Promise<void>;
}
