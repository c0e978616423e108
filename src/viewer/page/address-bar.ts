import type { RasterLens, ViewChange } from "../raster-lens.js";

/** Safari throws after 100 writes to history in 10 seconds, and a pan would make one for each frame. */
const WRITE_MS = 150;

/** Keeps the page's fragment and the element's view the same, with an entry in history for each step. */
export class AddressBar {
  readonly #lens: RasterLens;
  /** The fragment as last seen or written. */
  #fragment: string | undefined;
  #unwritten: string | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(lens: RasterLens) {
    this.#lens = lens;
    lens.addEventListener("viewchange", (event) => {
      if ((event as CustomEvent<ViewChange>).detail.isStep) this.#push(lens.permalink);
      else this.#replaceSoon(lens.permalink);
    });
    for (const type of ["popstate", "hashchange"]) addEventListener(type, () => this.#follow());
    this.#follow();
  }

  /** Goes to another view, as a step. */
  go(permalink: string): void {
    this.#push(permalink);
    this.#lens.permalink = permalink;
  }

  /** The whole link to the view as it is now. */
  link(): string {
    return addressOf(this.#lens.permalink);
  }

  #follow(): void {
    if (location.hash === this.#fragment) return;
    this.#fragment = location.hash;
    this.#unwritten = undefined;
    this.#lens.permalink = location.hash;
  }

  #push(permalink: string): void {
    this.#flush();
    if (addressOf(permalink) !== location.href) history.pushState(null, "", addressOf(permalink));
    this.#fragment = location.hash;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #replaceSoon(permalink: string): void {
    this.#unwritten = permalink;
    if (this.#timer !== undefined) return;
    this.#flush();
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#unwritten !== undefined) this.#replaceSoon(this.#unwritten);
    }, WRITE_MS);
  }

  #flush(): void {
    // A fragment that has changed under us is a navigation on its way, and must not be written over.
    if (this.#unwritten !== undefined && location.hash === this.#fragment) {
      history.replaceState(null, "", addressOf(this.#unwritten));
      this.#fragment = location.hash;
    }
    this.#unwritten = undefined;
  }
}

function addressOf(permalink: string): string {
  return Object.assign(new URL(location.href), { hash: permalink }).href;
}
