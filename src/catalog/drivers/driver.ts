import type { ItemFilter, ItemSearch } from "../query/parse-query.js";
import type { Capabilities, CatalogWriter, Collection, Extent, FieldValue, Item, Period } from "../types.js";

/**
 * What one kind of catalog implements. `createCatalog` checks the arguments first, and derives each optional query from
 * `search` if the driver leaves it out. A driver that can only list its items implements `search` with `filterItems`.
 */
export interface CatalogDriver {
  /** The subject of a sentence in a message, such as "A STAC API". */
  readonly name: string;
  /** A capability that is left out is false. */
  readonly capabilities?: Partial<Capabilities>;
  /** Yields exactly the items that match, in order. The caller stops the iteration after `limit` items. */
  search(search: ItemSearch): AsyncIterable<Item>;
  collections?(signal?: AbortSignal): Promise<Collection[]>;
  /** Stands in for `collections` where they come in pages. A page is fetched only when the caller asks for it. */
  collectionPages?(signal?: AbortSignal): AsyncIterable<Collection[]>;
  count?(filter: ItemFilter): Promise<number>;
  /** Counts the items for each value of a field. The rows may come in any order. */
  countBy?(field: string, filter: ItemFilter): Promise<{ value: FieldValue | null; count: number }[]>;
  /** Counts the items that start in each period. The rows may come in any order. */
  countThroughTime?(period: Period, filter: ItemFilter): Promise<{ period: string; count: number }[]>;
  extent?(filter: ItemFilter): Promise<Extent>;
  /** Runs every change, so the `write` capability needs it. The items of a call are valid, and its ids are distinct. */
  transaction?<T>(work: (writer: CatalogWriter) => Promise<T>): Promise<T>;
  close?(): Promise<void>;
}
