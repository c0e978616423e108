import { createInterface } from "node:readline/promises";
import { type Cost, describeCost } from "../analysis/cost/read-cost.js";
import { RasterLensError } from "../model/error.js";
import { describeBytes } from "../model/limits.js";
import type { HostWait } from "../store/http/waits.js";
import { CancelledError, type Flags, toPrintable } from "./command.js";

/** A command asks before it reads more than this many decoded bytes. */
const LARGE_BYTES = 4 * 2 ** 30;
const FIRST_SHOWN_AFTER_MS = 500;
const REDRAW_MS = 100;
/** When standard error is not a terminal, each update adds a line, so they are this far apart. */
const LOG_LINE_MS = 10_000;
const CLEAR_LINE = "\r\x1b[K";

/** What long work needs in order to report its progress and to be cancelled. */
export interface ProgressReporter {
  /** Aborts on Ctrl-C or SIGTERM. */
  readonly signal: AbortSignal;
  onProgress(progress: { done: number; total: number }): void;
}

/**
 * Runs long work and shows its progress on standard error. The first Ctrl-C aborts the signal so that the work can
 * clean up, and a second one ends the process at once.
 */
export async function withProgress<T>(label: string, run: (reporter: ProgressReporter) => Promise<T>): Promise<T> {
  const { stderr } = process;
  const controller = new AbortController();
  const cancel = (): void =>
    controller.signal.aborted ? process.exit(130) : controller.abort(new CancelledError("Cancelled."));
  let nextShownAt = performance.now() + (stderr.isTTY ? FIRST_SHOWN_AFTER_MS : LOG_LINE_MS);
  let isShown = false;
  const onProgress: ProgressReporter["onProgress"] = ({ done, total }) => {
    if (performance.now() < nextShownAt) return;
    nextShownAt = performance.now() + (stderr.isTTY ? REDRAW_MS : LOG_LINE_MS);
    const line = `${label}: ${Math.floor((100 * done) / Math.max(1, total))}%`;
    stderr.write(stderr.isTTY ? CLEAR_LINE + line : `${line}\n`);
    isShown = stderr.isTTY;
  };
  process.on("SIGINT", cancel).on("SIGTERM", cancel);
  try {
    return await run({ signal: controller.signal, onProgress });
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    process.off("SIGINT", cancel).off("SIGTERM", cancel);
    if (isShown) stderr.write(CLEAR_LINE);
  }
}

/** Prints notices on standard error. */
export function printNotices(notices: Iterable<string>): void {
  for (const notice of notices) console.error(`Note: ${toPrintable(notice)}`);
}

/** Prints a wait that a host has asked for. */
export function printHostWait(wait: HostWait | undefined): void {
  if (!wait) return;
  const seconds = Math.ceil((wait.until - Date.now()) / 1000);
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  printNotices([`${wait.host} limits how often it may be asked. Waiting ${seconds} s. Press Ctrl-C to cancel.`]);
}

/** Returns whether a read is large enough that the user should be asked first. */
export function isLargeRead(cost: Cost): boolean {
  return cost.decodedBytes > LARGE_BYTES;
}

/**
 * Asks the user before a large read, unless `--yes` was given. It throws if they decline, or if there is no terminal to
 * ask on.
 */
export async function confirmLargeRead(cost: Cost, flags: Flags): Promise<void> {
  if (flags.yes || !isLargeRead(cost)) return;
  const fact = `This will read ${describeCost(cost)}.`;
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    throw new RasterLensError(
      "limit",
      `${fact} That is over ${describeBytes(LARGE_BYTES)}, so give --yes, or ask for less.`,
    );
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  const answer = await Promise.race([terminal.question(`${fact} Go on? [y/N] `).catch(() => ""), closed]);
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new CancelledError("Cancelled.");
}
