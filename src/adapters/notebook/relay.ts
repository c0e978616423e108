import { createUniqueName, KERNEL_PLUGIN, type RelayMessage } from "../../store/kernel/protocol.js";
import type { KernelChannel } from "./kernel-channel.js";

/**
 * Passes the requests of one map's workers on to the kernel, and returns the URL of the plugin that connects them. The
 * signal ends that, and cancels the requests that are waiting.
 */
export function relayToKernel(kernel: KernelChannel, signal: AbortSignal): string {
  const workers = new BroadcastChannel(KERNEL_PLUGIN + createUniqueName());
  const running = new Map<string, AbortController>();
  workers.onmessage = async ({ data: { id, request } }: MessageEvent<RelayMessage>) => {
    if (request) {
      const controller = new AbortController();
      running.set(id, controller);
      const reply = await kernel.ask(request, controller.signal);
      if (!signal.aborted) workers.postMessage({ id, reply } satisfies RelayMessage);
    } else running.get(id)?.abort();
    running.delete(id);
  };
  signal.addEventListener("abort", () => {
    workers.close();
    for (const controller of running.values()) controller.abort();
  });
  return workers.name;
}
