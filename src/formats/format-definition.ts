import type { RasterSet } from "../model/raster.js";
import type { PagedFile } from "../store/paged-file.js";
import type { OpenContext } from "./context.js";
import type { Glimpse } from "./custom/types.js";
import type { WriterEntry } from "./writing/format-writer.js";

/**
 * Opens a source and reads its metadata. It returns undefined if a closer look shows that the source is in another
 * format, and the next format is then tried.
 */
export type FormatOpener = (context: OpenContext, signal?: AbortSignal) => Promise<RasterSet | undefined>;

/**
 * How a format is recognised, and how its code is loaded. Each format exports one from the `format.ts` of its folder.
 * That file is loaded before the first view of any source, so it must be small, and must `import()` all the rest.
 */
export interface FormatDefinition {
  /** Names the format in messages and in the index of drives. */
  readonly name: string;
  /** What a message calls such a file, such as "a TIFF". Give it only if `matches` is sure from the first bytes. */
  readonly description?: string;
  /** The protocols that the format is tried for, without their colons. By default it is tried for all. */
  readonly protocols?: readonly string[];
  /** The extensions, in lower case and without a dot, of the files that a scan of a drive opens as this format. */
  readonly extensions?: readonly string[];
  /** For a format that is a folder: the files, any one of which tells a scan of a drive that it has found one. */
  readonly markerFiles?: readonly string[];
  /** Code that is worth loading while the first request travels, for an address that matches the pattern. */
  readonly preload?: { readonly pattern: RegExp; load(): Promise<unknown> };
  /** The writers that export to this format. Each loads its own code on first use. */
  readonly writers?: readonly WriterEntry[];
  /** Returns whether a source may be in this format, from its name and first bytes. It may `peek` further into `file`. */
  matches(source: Glimpse, file?: PagedFile): boolean;
  /** For a format that is a folder: returns whether a name is reason enough to try it before any bytes are read. */
  matchesName?(name: string): boolean;
  /** For a format that is a folder, and that no one file marks: returns whether a folder on a drive is one. */
  matchesFolder?(hasMember: (name: string) => boolean): boolean;
  /** Loads the format's reader. It is called when the first source matches. */
  load(): Promise<FormatOpener>;
}
