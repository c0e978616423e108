// What the notebook widget asks of its Python kernel. python/src/rasterlens/_sources.py gives the answers.
import type { ErrorCode } from "../../model/error.js";
import type { FileVersion } from "../file-versions.js";
import type { ByteRange, ByteSuffix } from "../store.js";

/** The protocol of the plugin URL that connects a worker to a kernel. The whole URL names a `BroadcastChannel`. */
export const KERNEL_PLUGIN = "kernel:";

/** A request for a part of the viewer's code, a file, a folder's names, a key of an xarray object, or a URL. */
export type KernelRequest =
  | { readonly kind: "code"; readonly name: string }
  | { readonly kind: "file"; readonly path: string; readonly range?: ByteRange | ByteSuffix; readonly limit: number }
  | { readonly kind: "list"; readonly path: string }
  | { readonly kind: "xarray"; readonly url: string }
  | { readonly kind: "http"; readonly url: string; readonly method: string; readonly range: string | null };

/** A kernel's answer. Each kind of request gets the members that apply to it. */
export interface KernelReply {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly error?: { readonly code: ErrorCode; readonly message: string };
  readonly isAbsent?: boolean;
  readonly version?: FileVersion;
  readonly names?: string[];
  readonly status?: number;
  readonly headers?: Record<string, string>;
}

/** A message between a worker and its page. One with neither a request nor a reply cancels the request. */
export interface RelayMessage {
  readonly id: string;
  readonly request?: KernelRequest;
  readonly reply?: KernelReply;
}

/** Sends a request to a kernel, and returns its reply. It rejects if the reply is an error. */
export type AskKernel = (request: KernelRequest, signal?: AbortSignal) => Promise<KernelReply>;

/** Returns a text that no other page or worker will make. `crypto.randomUUID` is missing on a hub without HTTPS. */
export function createUniqueName(): string {
  return crypto.getRandomValues(new Uint32Array(3)).join("-");
}
