export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

/** The last bytes of a file whose size is not known. */
export interface ByteSuffix {
  readonly suffixLength: number;
}

/**
 * Bytes by key. Keys are paths relative to the source: "" is the source itself, and "../x" lies beside it.
 * Absence is `undefined`; every other failure throws.
 */
export interface Store {
  /** The source's name in messages. It holds no credentials. */
  readonly name: string;
  /** A range that passes the end of the file gives the bytes that there are. */
  get(key: string, range?: ByteRange | ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined>;
  /** The names in a folder, or undefined if they cannot be had. */
  list?(key: string, signal?: AbortSignal): Promise<string[] | undefined>;
}

/** Where a range starts and ends within `size` bytes. */
export function spanOf(range: ByteRange | ByteSuffix | undefined, size: number): [start: number, end: number] {
  if (!range) return [0, size];
  if ("suffixLength" in range) return [Math.max(0, size - range.suffixLength), size];
  return [Math.min(size, range.offset), Math.min(size, range.offset + range.length)];
}

/** Joins paths into a key, resolving "." and "..". */
export function joinKey(...paths: string[]): string {
  const parts: string[] = [];
  for (const part of paths.flatMap((path) => path.split("/"))) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const joined = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
