// lru-cache does this job, but its 8 KB gzipped would be loaded twice before the first view, by the page and by a worker.

/** A link of the circular list that orders the entries by their last use. */
interface UseLink {
  older: UseLink;
  newer: UseLink;
}

interface LruEntry<Key, Value> extends UseLink {
  readonly key: Key;
  readonly value: Value;
  readonly size: number;
}

function unlink({ older, newer }: UseLink): void {
  older.newer = newer;
  newer.older = older;
}

/** A map that drops its least recently used entries to stay within a total size. */
export class LruMap<Key, Value> {
  readonly #entries = new Map<Key, LruEntry<Key, Value>>();
  /** The link that joins the two ends of the list. It lies after the newest entry, and before the oldest. */
  readonly #ends = {} as UseLink;
  readonly #maxSize: number;
  readonly #onDrop: ((value: Value) => void) | undefined;
  #size = 0;

  /** `onDrop` is called with each value that is evicted, replaced or cleared. */
  constructor(maxSize: number, onDrop?: (value: Value) => void) {
    this.#maxSize = maxSize;
    this.#onDrop = onDrop;
    this.#ends.older = this.#ends;
    this.#ends.newer = this.#ends;
  }

  /** The sum of the entries' sizes. */
  get size(): number {
    return this.#size;
  }

  has(key: Key): boolean {
    return this.#entries.has(key);
  }

  /** Returns a value, and does not count that as a use. */
  peek(key: Key): Value | undefined {
    return this.#entries.get(key)?.value;
  }

  /** Returns a value, and makes it the most recently used. */
  get(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    unlink(entry);
    this.#linkAsNewest(entry);
    return entry.value;
  }

  /** Adds or replaces an entry. One that is larger than the whole map is not kept, and evicts no others. */
  set(key: Key, value: Value, size = 1): void {
    this.#drop(this.#entries.get(key));
    if (size > this.#maxSize) return;
    const entry = { key, value, size, older: this.#ends, newer: this.#ends };
    this.#entries.set(key, entry);
    this.#linkAsNewest(entry);
    this.#size += size;
    while (this.#size > this.#maxSize) this.#drop(this.#ends.newer as LruEntry<Key, Value>);
  }

  clear(): void {
    for (const entry of this.#entries.values()) this.#drop(entry);
  }

  #linkAsNewest(link: UseLink): void {
    link.older = this.#ends.older;
    link.newer = this.#ends;
    link.older.newer = link;
    this.#ends.older = link;
  }

  #drop(entry: LruEntry<Key, Value> | undefined): void {
    if (!entry) return;
    this.#entries.delete(entry.key);
    unlink(entry);
    this.#size -= entry.size;
    this.#onDrop?.(entry.value);
  }
}
