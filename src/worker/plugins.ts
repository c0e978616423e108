import { registerCodec } from "../codec/registry.js";
import { registerFormat } from "../formats/registry.js";
import { getErrorMessage } from "../model/error.js";
import { KERNEL_PLUGIN } from "../store/kernel/protocol.js";
import { registerStore } from "../store/registry.js";

const loadsByUrl = new Map<string, Promise<string[]>>();

/** Runs one plugin. Returns a notice if it fails, and else none. */
async function loadPlugin(url: string): Promise<string[]> {
  try {
    // The notebook widget's plugin is built in, since it needs more than the `register` functions.
    if (url.startsWith(KERNEL_PLUGIN)) {
      (await import("../store/kernel/connect.js")).connectKernel(url);
      return [];
    }
    const { registerWriter } = await import("../export/registry.js");
    const registries = { registerCodec, registerFormat, registerStore, registerWriter };
    const plugin = await import(/* @vite-ignore */ url);
    await plugin.default(registries);
    return [];
  } catch (error) {
    return [`The plugin ${url} could not be loaded (${getErrorMessage(error)}).`];
  }
}

/**
 * Imports plugin modules in order, and calls each one's default export with this worker's `register` functions. A
 * plugin runs only once in a worker. Returns a notice for each that failed.
 */
export async function loadPlugins(urls: readonly string[]): Promise<string[]> {
  const notices: string[] = [];
  for (const url of urls) {
    const loading = loadsByUrl.get(url) ?? loadPlugin(url);
    loadsByUrl.set(url, loading);
    notices.push(...(await loading));
  }
  return notices;
}
