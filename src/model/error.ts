/**
 * Says why something failed. The codes are stable, so programs may branch on them.
 *
 * - `bad-url`: the source is not an address that can be read
 * - `not-found`: no such file, store or variable
 * - `forbidden`: the host wants credentials, or refused them
 * - `cors`: the host answered, but the browser may not read the answer
 * - `network`: the host could not be reached, or failed
 * - `changed`: the file was replaced or removed while it was open
 * - `not-raster`: the source is in no format that is registered
 * - `needs-name`: the store cannot list its arrays, so one must be named
 * - `unsupported`: a valid feature that rasterlens does not read
 * - `corrupt`: the bytes break their format's rules
 * - `limit`: more than rasterlens will hold or fetch at once
 * - `bad-selection`: no such dimension, index, level or position
 * - `exists`: something is already where the output would go
 * - `not-written`: the output could not be written, as when a disk is full
 * - `bad-expression`: a band expression or a reduction has a mistake
 * - `bad-geojson`: the zones or points, in any format, are ambiguous or cannot be placed
 * - `unavailable`: the code of a format, codec or store could not be loaded
 * - `no-webgl`: the browser cannot draw the map
 * - `internal`: a fault in rasterlens
 */
export type ErrorCode =
  | "bad-url"
  | "not-found"
  | "forbidden"
  | "cors"
  | "network"
  | "changed"
  | "not-raster"
  | "needs-name"
  | "unsupported"
  | "corrupt"
  | "limit"
  | "bad-selection"
  | "exists"
  | "not-written"
  | "bad-expression"
  | "bad-geojson"
  | "unavailable"
  | "no-webgl"
  | "internal";

/**
 * The error that rasterlens throws. It has a stable `code`, and a message that gives the cause and what to do.
 *
 * @example
 * ```js
 * try {
 *   await open(url);
 * } catch (error) {
 *   if (error instanceof RasterLensError && error.code === "cors") showHostingHelp();
 *   else throw error;
 * }
 * ```
 */
export class RasterLensError extends Error {
  override readonly name = "RasterLensError";
  /** Says why it failed. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Tells whether something thrown is a RasterLensError with one of the given codes. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is RasterLensError {
  return error instanceof RasterLensError && codes.includes(error.code);
}

/** Tells whether something thrown comes from an AbortSignal, either by cancellation or by timeout. */
export function isAbort(error: unknown): boolean {
  return error instanceof Error && (error.name === "AbortError" || error.name === "TimeoutError");
}

/** Returns the message of anything that can be thrown. */
export function getErrorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Returns a RasterLensError as it is, and wraps anything else in an `internal` error. */
export function asRasterLensError(error: unknown): RasterLensError {
  if (error instanceof RasterLensError) return error;
  return new RasterLensError("internal", `rasterlens failed: ${getErrorMessage(error)}`, { cause: error });
}

/**
 * Runs a parser or a decoder. Damaged bytes make those throw errors of every kind, such as RangeError, so any error
 * that is not ours or a cancellation is reported as a `corrupt` error about `subject`.
 */
export async function reportAsCorrupt<T>(subject: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof RasterLensError || isAbort(error)) throw error;
    throw corruptError(subject, getErrorMessage(error), error);
  }
}

/** Creates the error for bytes that break their format's rules. `subject` names the file or the block. */
export function corruptError(subject: string, reason: string, cause?: unknown): RasterLensError {
  const message = `${subject} is damaged (${reason}). Check that it was written and uploaded whole.`;
  return new RasterLensError("corrupt", message, { cause });
}
