import type { Commit } from "./history.js";

/** A property of a file's layout that makes it slow to read over HTTP. */
export interface Finding {
  /** Says what is wrong, in a sentence for the user. */
  readonly fault: string;
  /** A shell command that corrects the layout, if there is one. */
  readonly fix?: string;
}

/** What a format can report about a variable, beyond what is needed to read it. */
export interface FormatDetails {
  readonly format: string;
  /** The version that is open, if the source keeps a history. */
  readonly commit?: Commit;
  /** The codecs, in the order in which the writer applied them. */
  readonly codecs: readonly string[];
  readonly attributes: readonly (readonly [name: string, text: string])[];
  /** The list is empty if the file is cloud-optimised, and absent if the format cannot judge that. */
  readonly findings?: readonly Finding[];
}

/** Quotes any text as a single word for a POSIX shell. */
export function quoteForShell(text: string): string {
  // A leading dash would be read as an option, and a control character could act on a terminal.
  const safe = text.replace(/\p{Cc}/gu, "?").replace(/^-/, "./-");
  return /^[\w./:=@%+-]+$/.test(safe) ? safe : `'${safe.replaceAll("'", "'\\''")}'`;
}
