// The contract between the export pipeline (src/export) and the writer of a format.
import type { DataType } from "../../model/data-type.js";
import type { ExportOptions } from "./options.js";
import type { Subset } from "./subset.js";
import type { TempFile } from "./temp-file.js";

/** A writer as its format lists it. Only `load` may import the writer's code, so that it loads on first use. */
export interface WriterEntry {
  /** The value of the `format` option that chooses this writer. */
  readonly name: string;
  /** The ending of the output's name, such as ".tif". */
  readonly extension: string;
  /** Whether the output is a folder of files rather than one file. */
  readonly isFolder?: boolean;
  load(): Promise<FormatWriter>;
}

/** What a format can hold. The pipeline adapts a subset to these before the writer sees it. */
export interface WriterCapabilities {
  /** Whether the format can store a mask. If not, masked cells arrive as a nodata value. */
  readonly supportsMask?: boolean;
  /** Whether each slice can have its own scale and offset. If not, slices that differ arrive as physical values. */
  readonly supportsScalePerSlice?: boolean;
  /** Whether rows are reversed when their y coordinates ascend, as GDAL does when it turns netCDF into a TIFF. */
  readonly needsNorthUp?: boolean;
  /** For each type that the format lacks, one that holds all of its values. The values arrive in that one. */
  readonly substituteTypes?: Partial<Record<DataType, DataType>>;
}

/** Writes subsets of variables in one format. */
export interface FormatWriter extends WriterCapabilities {
  /**
   * Checks a subset and the options, and returns the task that writes them. It reads no values, so that an export can
   * be previewed or refused before its target is touched.
   */
  plan(subset: Subset, options: ExportOptions): Promise<WriteTask>;
}

/** Writes a planned export. If it throws, the pipeline removes whatever it wrote. */
export type WriteTask = (context: WriteContext) => Promise<void>;

/** The output and the services that the pipeline gives to a {@link WriteTask}. */
export interface WriteContext {
  readonly signal: AbortSignal;
  /** Appends bytes to the output, for a format that is one file. Each call must be awaited before the next. */
  write(bytes: Uint8Array): Promise<void>;
  /**
   * Writes one file, for a format that is a folder. The metadata that lets a reader open the folder must come last,
   * because some targets cannot remove a failed export.
   */
  set(path: string, bytes: Uint8Array): Promise<void>;
  /** Whether the folder is known to be empty. If not, a file that is skipped may hold bytes from an earlier store. */
  readonly startsEmpty: boolean;
  /** Creates a temporary file, which the pipeline closes when the export ends. */
  createTempFile(): Promise<TempFile>;
  reportProgress(done: number, total: number): void;
}
