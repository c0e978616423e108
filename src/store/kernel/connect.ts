import { RasterLensError } from "../../model/error.js";
import { untilAborted } from "../cache.js";
import { provideFileSystem } from "../local/file-system.js";
import { registerStore } from "../registry.js";
import { clampRange } from "../store.js";
import { createKernelFileStore } from "./file-store.js";
import { withKernelFallback } from "./http-fallback.js";
import { type AskKernel, createUniqueName, type KernelReply, type RelayMessage } from "./protocol.js";

/** Returns a function that asks the kernel by way of the page, which listens on the channel of that name. */
function createAsker(channelName: string): AskKernel {
  const waiting = new Map<string, (reply: KernelReply) => void>();
  // A channel copies each message to all who have it open, so a worker that never asks must not open it.
  let channel: BroadcastChannel | undefined;
  function post(message: RelayMessage): void {
    channel ??= Object.assign(new BroadcastChannel(channelName), {
      onmessage: ({ data: { id, reply } }: MessageEvent<RelayMessage>) => reply && waiting.get(id)?.(reply),
    });
    channel.postMessage(message);
  }

  return async (request, signal) => {
    signal?.throwIfAborted();
    const id = createUniqueName();
    const arrival = new Promise<KernelReply>((resolve) => waiting.set(id, resolve));
    post({ id, request });
    try {
      const reply = await untilAborted(arrival, signal);
      if (reply.error) throw new RasterLensError(reply.error.code, reply.error.message);
      return reply;
    } finally {
      waiting.delete(id);
      if (signal?.aborted) post({ id });
    }
  };
}

/** Lets this worker read a notebook kernel's files and xarray objects, and the URLs that only the kernel can fetch. */
export function connectKernel(channelName: string): void {
  const ask = createAsker(channelName);
  provideFileSystem((address) => createKernelFileStore(ask, address));
  registerStore({
    protocol: "xarray",
    load: () => ({
      async read(url, { range, signal }) {
        const { bytes, isAbsent } = await ask({ kind: "xarray", url }, signal);
        return isAbsent ? undefined : bytes.subarray(...clampRange(range, bytes.length));
      },
    }),
  });
  globalThis.fetch = withKernelFallback(globalThis.fetch.bind(globalThis), ask);
}
