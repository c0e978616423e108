import { LruMap } from "../../../array/lru-map.js";
import { corruptError, hasCode, RasterLensError, reportAsCorrupt } from "../../../model/error.js";
import { getProtocol } from "../../../store/address.js";
import type { ByteRange, Store } from "../../../store/store.js";
import type { OpenContext } from "../../context.js";
import type { VirtualChunkRef } from "../files/manifest.js";
import type { Repository } from "../refs/repository.js";
import { ChecksumGuard } from "./checksums.js";
import { needsContainer, resolveLocation, type VirtualChunkContainer } from "./containers.js";

/** How many files are remembered. Reads of one file are merged only while it is. */
const MAX_OPEN_FILES = 4096;

interface VirtualFile {
  readonly store: Store;
  readonly guard: ChecksumGuard;
}

/** Reads the files outside a repository that its virtual chunks are in. */
export class VirtualFiles {
  /** This gains a sentence when a chunk is first read whose checksum cannot be checked. */
  readonly notices: string[] = [];
  readonly #context: OpenContext;
  readonly #repository: Repository;
  readonly #commitDate: string;
  readonly #containersKey: string;
  readonly #files = new LruMap<string, VirtualFile>(MAX_OPEN_FILES);

  /** `commitDate` is that of the snapshot that is open. */
  constructor(context: OpenContext, repository: Repository, commitDate: string) {
    this.#context = context;
    this.#repository = repository;
    this.#commitDate = commitDate;
    this.#containersKey = context.cache.newScope();
  }

  /** Returns a range of the file that a chunk is in. `what` names the chunk in messages. */
  async read(ref: VirtualChunkRef, range: ByteRange, what: string, signal?: AbortSignal): Promise<Uint8Array> {
    const containers = needsContainer(ref.location) ? await this.#readContainers(signal) : [];
    const { store, guard } = await reportAsCorrupt(what, async () => this.#openFile(ref.location, containers, what));
    const bytes = await store.get("", range, signal);
    if (!bytes) throw new RasterLensError("not-found", `${what} is in ${store.name}, which was not found.`);
    if (!(await guard.check(ref)) && this.notices.length === 0) {
      const fault = `The host of ${store.name} does not say which version of that file it serves`;
      this.notices.push(`${fault}, so the checksums of its virtual chunks are not checked. It may have changed.`);
    }
    if (bytes.length < range.length) throw corruptError(what, `${store.name} ends before it does`);
    return bytes;
  }

  #readContainers(signal?: AbortSignal): Promise<VirtualChunkContainer[]> {
    const load = async (loadSignal: AbortSignal) => {
      const value = await this.#repository.readContainers(loadSignal);
      return { value, bytes: JSON.stringify(value).length };
    };
    return this.#context.cache.get(this.#containersKey, load, signal);
  }

  #openFile(location: string, containers: readonly VirtualChunkContainer[], what: string): VirtualFile {
    const known = this.#files.get(location);
    if (known) return known;
    const store = this.#resolve(resolveLocation(location, containers, this.#context.address), what);
    const file = { store, guard: new ChecksumGuard(store, this.#commitDate) };
    this.#files.set(location, file);
    return file;
  }

  /** `resolveReference` keeps credentials to the repository's origin, and local files from a remote repository. */
  #resolve(address: string, what: string): Store {
    try {
      return this.#context.resolveReference(address);
    } catch (cause) {
      if (!hasCode(cause, "bad-url") || getProtocol(address) !== "file") throw cause;
      const fault = `${what} is in a local file, which only a repository that is opened by its path may refer to.`;
      throw new RasterLensError("bad-url", `${fault} Publish the file, and refer to it by its URL.`, { cause });
    }
  }
}
