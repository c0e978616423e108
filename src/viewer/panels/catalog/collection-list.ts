import type { CollectionListing } from "../../../catalog/listing.js";
import { getErrorMessage, hasCode } from "../../../model/error.js";
import type { Session } from "../../session/session.js";

/**
 * As many of a catalog's collections as have been read. They are read page by page once the catalog is open, so the
 * first results never wait for them, and they outlast a change of the search.
 */
export class CollectionList {
  collections: CollectionListing["collections"] = [];
  isComplete = false;
  error: string | undefined;
  /** The key of the source that they are read from. Each search has its own. */
  #sourceKey: string | undefined;
  #load = new AbortController();

  /** Starts to read the collections, unless they are known or are already being read from the open source. */
  update(session: Session): void {
    const { key, listing } = session.layers.chosen.loader;
    if (this.isComplete || !listing || key === undefined || key === this.#sourceKey) return;
    this.#load.abort();
    [this.#load, this.#sourceKey, this.error] = [new AbortController(), key, undefined];
    void this.#readPages(session, key, this.#load.signal);
  }

  async #readPages(session: Session, key: string, signal: AbortSignal): Promise<void> {
    while (!this.isComplete && this.error === undefined) {
      const outcome = await session.reader.call("readMoreCollections", signal, key).then(
        (page) => ({ page, failure: undefined }),
        (failure: unknown) => ({ page: undefined, failure }),
      );
      if (signal.aborted) return;
      // A source that has been closed gives no more pages, and the next one starts them again.
      if (session.layers.chosen.loader.key !== key) {
        this.#sourceKey = undefined;
        return;
      }
      const { collections = [], isComplete = false } = outcome.page ?? {};
      if (collections.length > this.collections.length) this.collections = collections;
      // An API need not have a list of collections.
      this.isComplete = isComplete || hasCode(outcome.failure, "not-found");
      if (!outcome.page && !this.isComplete) this.error = getErrorMessage(outcome.failure);
      session.refresh();
    }
  }
}
