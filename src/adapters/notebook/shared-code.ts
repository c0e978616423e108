// Each widget runs its own copy of this module, so what all of a page's widgets share is kept on the global object.
import type { RasterLens } from "../../viewer/element/raster-lens.js";
import type { KernelChannel } from "./kernel-channel.js";

/** The module that defines the element from the texts of the other parts. */
const LOADER_PART = "from-text.js";
/** A kernel that has not sent a part by then may be busy, so that of another widget is asked too. */
const PATIENCE_MS = 2000;

interface PartLoader {
  loadElement(readPart: (name: string) => Promise<string>): Promise<{ RasterLens: typeof RasterLens }>;
}

/** The code of one build of the viewer, which a page fetches once, from whichever widget's kernel answers. */
class SharedCode {
  /** The channels of the widgets that have this build, the newest last. */
  readonly channels = new Set<KernelChannel>();
  readonly #parts = new Map<string, Promise<string>>();
  #elementClass: Promise<typeof RasterLens> | undefined;

  /** Returns a new `<raster-lens>` element. */
  async createElement(): Promise<RasterLens> {
    this.#elementClass ??= this.#loadElementClass().catch((error: unknown) => {
      this.#elementClass = undefined;
      throw error;
    });
    return new (await this.#elementClass)();
  }

  async #loadElementClass(): Promise<typeof RasterLens> {
    const url = URL.createObjectURL(new Blob([await this.#readPart(LOADER_PART)], { type: "text/javascript" }));
    const { loadElement }: PartLoader = await import(/* @vite-ignore */ url);
    URL.revokeObjectURL(url);
    const loaded = (await loadElement((name) => this.#readPart(name))).RasterLens;
    // Another notebook on the page, or this one before an upgrade, may have given the element's name to another version.
    if (customElements.get("raster-lens") !== loaded) customElements.define(`raster-lens-${Date.now()}`, loaded);
    return loaded;
  }

  #readPart(name: string): Promise<string> {
    const part =
      this.#parts.get(name) ??
      this.#fetchPart(name).catch((error: unknown) => {
        this.#parts.delete(name);
        throw error;
      });
    this.#parts.set(name, part);
    return part;
  }

  /** Asks the newest widget's kernel, and then one more each time that one fails or keeps it waiting. */
  #fetchPart(name: string): Promise<string> {
    const controller = new AbortController();
    const asked = new Set<KernelChannel>();
    let failures = 0;
    let timer: ReturnType<typeof setInterval>;
    return new Promise<string>((resolve, reject) => {
      const askAnother = async (failure = "No kernel is running."): Promise<void> => {
        const channel = [...this.channels].findLast((one) => !asked.has(one));
        if (!channel) return failures === asked.size ? reject(new Error(failure)) : undefined;
        asked.add(channel);
        const { bytes, error } = await channel.ask({ kind: "code", name }, controller.signal);
        if (!error) return resolve(new TextDecoder().decode(bytes));
        failures++;
        return askAnother(error.message);
      };
      timer = setInterval(askAnother, PATIENCE_MS);
      void askAnother();
    }).finally(() => {
      clearInterval(timer);
      controller.abort();
    });
  }
}

/** Returns the page's one copy of a build's code. */
export function getSharedCode(build: string): SharedCode {
  const page = globalThis as unknown as Record<symbol, SharedCode | undefined>;
  const key = Symbol.for(`rasterlens notebook ${build}`);
  page[key] ??= new SharedCode();
  return page[key];
}
