// The WebAssembly memory that the decoders share. One step of a job leaves its result there for the next, so a block is
// copied in once and out once. After a change in assembly/, build its modules again:
// node scripts/generate/assemble.mjs src/codec/wasm/assembly/NAME.ts > src/codec/wasm/NAME.json
import { compileWasm } from "../../array/simd/compile-wasm.js";
import type { DecodeOptions, Decoder } from "../decoder.js";

/** The modules keep their tables before this address (see assembly/layout.ts). */
const DATA_START = 2 ** 17;
/** A module may write this far past the end of a region: the longest match of Deflate, and a few vectors. */
const SLACK_BYTES = 320;
/** The inflater may read up to a page past the end of a region. */
const PAGE_BYTES = 2 ** 16;
const MIN_MEMORY_BYTES = 2 ** 22;
/** WebAssembly memory never shrinks, so one that is larger than this is left to the garbage collector. */
const MAX_KEPT_BYTES = 2 ** 25;
/** A new memory has as much room again for the next step, up to this. Pages that are never written cost nothing. */
const MAX_SPARE_BYTES = 2 ** 28;

/**
 * A memory, with an instance of each module that has used it. It is never grown, because that detaches its buffer,
 * after which V8 runs every loop over a typed array more slowly.
 */
class Workspace {
  readonly buffer: ArrayBuffer;
  readonly #memory: WebAssembly.Memory;
  readonly #exports = new Map<WebAssembly.Module, unknown>();

  constructor(bytes: number) {
    this.#memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    this.buffer = this.#memory.buffer;
    // These are the `REPEAT_MASKS` of assembly/layout.ts.
    new Uint8Array(this.buffer).set(Array.from({ length: 17 * 16 }, (_, i) => (i % 16) % (i >> 4 || 1)));
    workspaces.set(this.buffer, this);
  }

  /** Returns the functions of a module, which work on this memory. */
  link<Kernels>(module: WebAssembly.Module): Kernels {
    if (!this.#exports.has(module))
      this.#exports.set(module, new WebAssembly.Instance(module, { env: { memory: this.#memory } }).exports);
    return this.#exports.get(module) as Kernels;
  }
}

const workspaces = new WeakMap<ArrayBufferLike, Workspace>();
let kept: Workspace | undefined;
let oversized: WeakRef<Workspace> | undefined;

/** Some regions of one workspace. They hold only until the next `await`, or the next block that is decoded. */
export interface Reservation {
  readonly workspace: Workspace;
  readonly regions: Uint8Array[];
}

/** Returns regions of the given sizes. They lie after any of the views `inUse` that are in the same memory. */
export function reserveRegions(sizes: readonly number[], inUse: readonly Uint8Array[] = []): Reservation {
  const bytes = sizes.reduce((total, size) => total + size + SLACK_BYTES + 15, PAGE_BYTES);
  const findStart = ({ buffer }: Workspace): number =>
    Math.max(DATA_START, ...inUse.map((view) => (view.buffer === buffer ? findEnd(view) + SLACK_BYTES : 0)));
  const candidates = [...inUse.map(({ buffer }) => workspaces.get(buffer)), kept, oversized?.deref()];
  const workspace =
    candidates.find((one) => one && findStart(one) + bytes <= one.buffer.byteLength) ?? createWorkspace(bytes);
  let end = findStart(workspace);
  const regions = sizes.map((size) => {
    const region = new Uint8Array(workspace.buffer, 16 * Math.ceil(end / 16), size);
    end = findEnd(region) + SLACK_BYTES;
    return region;
  });
  return { workspace, regions };
}

function createWorkspace(bytes: number): Workspace {
  const neededBytes = Math.max(MIN_MEMORY_BYTES, DATA_START + bytes + Math.min(bytes, MAX_SPARE_BYTES));
  // The memory that is kept at least doubles, so that it is replaced only a few times.
  const keptBytes = Math.max(neededBytes, Math.min(MAX_KEPT_BYTES, 2 * (kept?.buffer.byteLength ?? 0)));
  const workspace = new Workspace(keptBytes);
  if (keptBytes <= MAX_KEPT_BYTES) kept = workspace;
  else oversized = new WeakRef(workspace);
  return workspace;
}

/** Returns a decoder's input and a region for its output. The input is copied in, unless the last step left it there. */
export function stageInput(bytes: Uint8Array, outputBytes: number): Reservation {
  if (isInWorkspace(bytes)) {
    const { workspace, regions } = reserveRegions([outputBytes], [bytes]);
    if (workspace.buffer === bytes.buffer) return { workspace, regions: [bytes, ...regions] };
  }
  const staged = reserveRegions([bytes.length, outputBytes], [bytes]);
  staged.regions[0].set(bytes);
  return staged;
}

/** Returns the address after the last byte of a region. */
export function findEnd(region: Uint8Array): number {
  return region.byteOffset + region.length;
}

/** Returns whether some bytes are in a workspace, where the next block will overwrite them. */
function isInWorkspace(bytes: Uint8Array): boolean {
  return workspaces.has(bytes.buffer);
}

/** Returns bytes that last: a copy if they are in a workspace, and otherwise the same bytes. */
export function takeFromWorkspace(bytes: Uint8Array): Uint8Array {
  return isInWorkspace(bytes) ? new Uint8Array(bytes) : bytes;
}

/** Compiles a module, or returns undefined where WebAssembly is forbidden, as a Content Security Policy may do. */
export function compileIfAllowed(base64: string): WebAssembly.Module | undefined {
  try {
    return compileWasm(base64);
  } catch {
    return undefined;
  }
}

/** A decoder that can also leave its result in a workspace. */
export interface WorkspaceDecoder<Result extends ReturnType<Decoder> = Uint8Array> {
  (bytes: Uint8Array, options: DecodeOptions): Result;
  /** Does the same, but its input may be in a workspace, and so may its result unless that is a promise. */
  readonly inWorkspace: (bytes: Uint8Array, options: DecodeOptions) => Result;
}

/** Makes a decoder, whose result lasts, of a function that may leave its result in a workspace. */
export function createWorkspaceDecoder<Result extends ReturnType<Decoder>>(
  inWorkspace: (bytes: Uint8Array, options: DecodeOptions) => Result,
): WorkspaceDecoder<Result> {
  const decode = (bytes: Uint8Array, options: DecodeOptions): Result => {
    const result = inWorkspace(bytes, options);
    return result instanceof Promise ? result : (takeFromWorkspace(result) as Result);
  };
  return Object.assign(decode, { inWorkspace });
}
