import { findMainPath } from "../../formats/source-paths.js";
import { RasterLensError } from "../../model/error.js";
import type { Point } from "../../model/grid.js";
import { type GivenFiles, indexFilesByPath } from "../input/dropped-files.js";
import { probePosition } from "../input/probe-position.js";
import { LOCAL_PREFIX, type SourceAccess } from "../layers/source-access.js";
import type { Session } from "../session/session.js";
import { ATTRIBUTE_NAMES, type AttributeName } from "../state/key-lookup.js";
import { formatPermalink, parsePermalink } from "../state/permalink.js";
import { expandSourceFragment, type ViewState } from "../state/view-state.js";
import { download, toFileStem } from "../ui/download.js";
import { AttributeBinding } from "./attribute-binding.js";
import { EventAnnouncer } from "./event-announcer.js";
import type { RasterLensEvents } from "./events.js";
import { mount } from "./mount.js";

/**
 * What a key's property may be set to. A list is joined with commas, and null removes the attribute. Reading the
 * property gives the attribute's text, or null.
 */
type Setting = string | number | readonly (string | number)[] | null;
/** The name of an attribute that is also a property: a key of a permalink, with `src` for `url`, or `gestures`. */
export type Key = AttributeName;

/** Gives the element's own events their types. */
interface Listenable {
  /** Listens for one of the element's own events. */
  addEventListener<Type extends keyof RasterLensEvents>(
    type: Type,
    listener: (event: RasterLensEvents[Type]) => void,
    options?: boolean | AddEventListenerOptions,
  ): void;
}

// A server that renders pages has no HTMLElement, and must still be able to import this module.
const Base = (globalThis.HTMLElement ?? Object) as new () => Listenable & HTMLElement & Record<Key, Setting>;

/**
 * The `<raster-lens>` element: a map with its panels. Its attributes are the keys of a permalink, with `src` in place
 * of `url`. Importing it defines the element.
 *
 * @example
 * ```js
 * import "rasterlens/element";
 *
 * const lens = document.createElement("raster-lens");
 * Object.assign(lens, { src: "https://example.org/sst.zarr", tidx: 6, cmap: "magma" });
 * document.body.append(lens);
 * ```
 */
export class RasterLens extends Base {
  /** @internal */
  static readonly observedAttributes = ATTRIBUTE_NAMES;

  readonly #root = this.attachShadow({ mode: "open" });
  readonly #binding = new AttributeBinding(this, (view) => {
    this.#session?.setView(view);
    this.#setAccess({});
  });
  readonly #events = new EventAnnouncer(this);
  /** Hears of attributes such as `sel.NAME`, which cannot be listed in `observedAttributes`. */
  readonly #observer = new MutationObserver((records) => {
    for (const { attributeName } of records) this.attributeChangedCallback(attributeName ?? "");
  });

  #access: SourceAccess = { plugins: [], generation: 0 };
  #mounted: ReturnType<typeof mount> | undefined;

  /** Whether the map is loading, has failed, or has drawn everything in view. The `state` attribute mirrors it. */
  get state(): "loading" | "error" | "ready" {
    return this.#session?.state ?? "loading";
  }

  /** The fragment of a link to exactly this view, without the "#". Setting it replaces the whole view. */
  get permalink(): string {
    return formatPermalink(this.#session?.pinView() ?? expandSourceFragment(this.#binding.view));
  }

  set permalink(text: string) {
    this.#session?.playback.stop();
    this.#binding.replace(parsePermalink(text));
    // Setting the link of a source that has failed is a request to try it again.
    if (this.#session?.error) this.#session.retry();
    this.#reflectState();
  }

  /** Request headers, which are sent to the origin of the `src` that the page has set. They are never part of the view or its link. */
  get headers(): Readonly<Record<string, string>> {
    return this.#access.headers ?? {};
  }

  set headers(headers: Readonly<Record<string, string>> | undefined) {
    this.#setAccess({ headers: headers && Object.fromEntries(new Headers(headers)) });
  }

  /** The URLs of modules that add formats, codecs and stores. They are code, so no attribute or link can set them. */
  get plugins(): readonly string[] {
    return this.#access.plugins;
  }

  set plugins(urls: readonly (string | URL)[]) {
    this.#setAccess({ plugins: urls.map((url) => new URL(url, document.baseURI).href) });
  }

  /**
   * Makes a file, or the files of a folder, readable, and returns the address to set `src` to. Nothing is uploaded.
   *
   * @example
   * ```js
   * input.onchange = () => (lens.src = lens.addressOf(input.files));
   * ```
   */
  addressOf(given: GivenFiles): string {
    const files = indexFilesByPath(given);
    const address = LOCAL_PREFIX + (findMainPath([...files.keys()]) || "files").replace(/[?#]/g, "_").trim();
    const { files: known = [], generation } = this.#access;
    this.#setAccess({ files: new Map([...known, [address, files]]), generation: generation + 1 });
    return address;
  }

  /**
   * Returns a PNG of the map with its legend, once everything in view is drawn. It rejects if the map has failed.
   *
   * @example
   * ```js
   * image.src = URL.createObjectURL(await lens.toBlob());
   * ```
   */
  async toBlob(): Promise<Blob> {
    const { takeSnapshot } = await import("./snapshot.js");
    while (this.#session?.state === "loading") await new Promise((resolve) => setTimeout(resolve, 50));
    const session = this.#session;
    if (!session || session.error)
      throw session?.error ?? new RasterLensError("internal", "The element is not on a page.");
    return takeSnapshot(session, getComputedStyle(this.#root.children[0]).backgroundColor);
  }

  /**
   * The keys that have been set, without the defaults that `permalink` fills in. Unlike attributes, they keep any
   * dimension's name as it is.
   * @internal
   */
  get chosenKeys(): ViewState {
    return this.#binding.view;
  }

  /**
   * Sets and removes keys, as the map's own controls do.
   * @internal
   */
  changeKeys(changes: ViewState): void {
    this.#binding.applyUserChanges(changes);
  }

  /** @internal */
  connectedCallback(): void {
    if (this.#mounted) return;

    this.#adoptEarlyProperties();
    for (const name of this.getAttributeNames()) this.attributeChangedCallback(name);
    this.#observer.observe(this, { attributes: true });
    this.#mounted = mount(this.#root, {
      change: (changes, isContinuation) => {
        this.#binding.applyUserChanges(changes);
        if (!isContinuation) this.#events.announceView(this.permalink, true);
      },
      onUpdate: () => {
        this.#events.announceView(this.permalink, false);
        this.#reflectState();
      },
      isGreedy: () => this.gestures === "greedy",
      onClick: (position) => void this.#announceClick(position),
      savePicture: () => void this.#savePicture(),
    });
    this.#session?.setAccess(this.#access);
    this.#session?.setView(this.#binding.view);
    this.#reflectState();
  }

  /** @internal */
  disconnectedCallback(): void {
    // Moving the element within a page removes it and adds it in one turn, which should not reload everything.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#observer.disconnect();
      this.#mounted?.unmount();
      this.#mounted = undefined;
      this.#reflectState();
    });
  }

  /** @internal */
  attributeChangedCallback(name: string): void {
    if (name === "gestures") this.#session?.refresh();
    this.#binding.readAttribute(name);
  }

  /** Sets an attribute. If it is a key, the view and `state` follow before the call returns. */
  override setAttribute(name: string, value: string): void {
    // `sel.NAME` cannot be listed in `observedAttributes`, and the MutationObserver would report it a microtask late.
    super.setAttribute(name, value);
    this.attributeChangedCallback(name.toLowerCase());
  }

  /** Removes an attribute. If it is a key, the view and `state` follow before the call returns. */
  override removeAttribute(name: string): void {
    super.removeAttribute(name);
    this.attributeChangedCallback(name.toLowerCase());
  }

  get #session(): Session | undefined {
    return this.#mounted?.session;
  }

  /** Passes on properties that were set before the element was defined, since they would hide the class's setters. */
  #adoptEarlyProperties(): void {
    for (const [name, value] of Object.entries(this)) {
      if (!Object.getOwnPropertyDescriptor(RasterLens.prototype, name)?.set) continue;
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
  }

  #setAccess(changes: Partial<SourceAccess>): void {
    this.#access = { ...this.#access, ...changes, headersUrl: this.#binding.givenUrl };
    this.#session?.setAccess(this.#access);
    this.#reflectState();
  }

  #reflectState(): void {
    const { state } = this;
    this.#events.announceState(state, state === "error" ? this.#session?.error : undefined);
  }

  async #announceClick(position: Point): Promise<void> {
    // A value that cannot be read fires no event. The readout already tells the user of the failure.
    const probe = this.#session && (await probePosition(this.#session, position).catch(() => undefined));
    if (probe) this.#events.announceClick(probe);
  }

  async #savePicture(): Promise<void> {
    // If the map has failed, it already shows the error.
    const blob = await this.toBlob().catch(() => undefined);
    if (blob) download(blob, `${toFileStem(this.#binding.view.url, "map")}.png`);
  }
}

for (const name of ATTRIBUTE_NAMES) {
  Object.defineProperty(RasterLens.prototype, name, {
    get(this: RasterLens): string | null {
      return this.getAttribute(name);
    },
    set(this: RasterLens, value: Setting | undefined): void {
      if (value === null || value === undefined) this.removeAttribute(name);
      else this.setAttribute(name, String(value));
    },
  });
}

declare global {
  interface HTMLElementTagNameMap {
    "raster-lens": RasterLens;
  }
}

if (globalThis.customElements && !customElements.get("raster-lens")) customElements.define("raster-lens", RasterLens);
