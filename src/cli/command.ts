import type { ParseArgsConfig } from "node:util";

/** The values of a command's flags, by name, as `parseArgs` returns them. */
export type Flags = Readonly<Record<string, string | boolean | (string | boolean)[] | undefined>>;

/** One subcommand of `rasterlens`. main.ts lists them. */
export interface Command {
  /**
   * The text for `--help`. Its first line is the usage and its second a summary, and the general help shows those two.
   */
  readonly help: string;
  /** The names of its arguments, all of which are required. SRC may be given several times, for a series of files. */
  readonly positionals: readonly string[];
  readonly options: ParseArgsConfig["options"];
  run(positionals: readonly string[], flags: Flags): Promise<void>;
}

/** A mistake in the command line. The process exits with status 2. */
export class UsageError extends Error {}

/** The user pressed Ctrl-C, or declined to go on. The process exits with status 130. */
export class CancelledError extends Error {
  override readonly name = "AbortError";
}

/** Replaces the control characters, except newlines, so that text from a file cannot send commands to the terminal. */
export function toPrintable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, "\uFFFD");
}

/** Returns text that is safe to print, on a single line. */
export const toPrintableLine = (text: string): string => toPrintable(text).replaceAll("\n", " ");
