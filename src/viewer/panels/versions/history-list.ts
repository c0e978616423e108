import { getErrorMessage } from "../../../model/error.js";
import type { Commit, VersionRefs } from "../../../model/history.js";
import type { Session } from "../../session/session.js";

/** A branch or a tag. */
export interface NamedVersion {
  readonly kind: "branch" | "tag";
  readonly name: string;
  /** The snapshot that it points at. */
  readonly id: string;
}

function listVersions({ branches, tags }: VersionRefs): NamedVersion[] {
  return [
    ...branches.map(([name, id]) => ({ kind: "branch" as const, name, id })),
    ...tags.map(([name, id]) => ({ kind: "tag" as const, name, id })),
  ];
}

/**
 * The branches and tags of the base layer's repository, and as much of the history of one of them as has been read.
 * It outlasts a change of version, so the list stays in place while the user goes through it.
 */
export class HistoryList {
  /** The address of the repository. */
  readonly url: string | undefined;
  versions: readonly NamedVersion[] | undefined;
  /** Whether `versions` has all the branches and tags. */
  isComplete = true;
  /** The branch or tag whose history is listed. */
  head: NamedVersion | undefined;
  commits: readonly Commit[] = [];
  /** The id of the newest commit that is not listed yet, if there is one. */
  next: string | undefined;
  isLoading = false;
  error: string | undefined;
  readonly #session: Session;
  #load = new AbortController();

  constructor(session: Session) {
    this.#session = session;
    this.url = session.layers.chosen.view.url;
  }

  /** Follows the version on the map, and starts whatever reads that takes. */
  update(): void {
    const { view, loader } = this.#session.layers.chosen;
    const { commit } = loader;
    if (!commit) return;
    const kind = view.tag === undefined ? "branch" : "tag";
    const name = view.snapshot === undefined ? (view[kind] ?? "main") : undefined;
    // A branch may have moved since the list was read, so the commit that was opened has the last word.
    const named = name === undefined ? undefined : ({ kind, name, id: commit.id } as const);
    if (named && JSON.stringify(named) !== JSON.stringify(this.head)) this.#start(named, commit);
    else if (!this.head && !this.isLoading && !this.error) this.#start(undefined, commit);
  }

  /** Adds the next page of the history. */
  readMore(): void {
    if (!this.isLoading) this.#run((signal) => this.#readPage(signal));
  }

  close(): void {
    this.#load.abort();
  }

  /** Lists the history of `head`. Without one, it takes a branch or a tag that points at `current`, or else `main`. */
  #start(head: NamedVersion | undefined, current: Commit): void {
    Object.assign(this, { head, commits: [], next: undefined });
    this.#run(async (signal) => {
      const { reader, layers } = this.#session;
      const refs = await reader.call("listRefs", signal, layers.chosen.loader.key ?? "");
      signal.throwIfAborted();
      const versions = listVersions(refs);
      const main = versions.find(({ kind, name }) => kind === "branch" && name === "main");
      this.head ??= [main, ...versions].find((version) => version?.id === current.id) ?? main;
      this.head ??= { kind: "branch", name: "main", id: current.id };
      Object.assign(this, { versions, isComplete: refs.isComplete, next: this.head.id });
      await this.#readPage(signal);
    });
  }

  async #readPage(signal: AbortSignal): Promise<void> {
    const { reader, layers } = this.#session;
    if (this.next === undefined) return;
    const { commits, next } = await reader.call("readHistory", signal, layers.chosen.loader.key ?? "", this.next);
    signal.throwIfAborted();
    this.commits = [...this.commits, ...commits];
    // A damaged history could lead back to a commit that is already listed.
    this.next = this.commits.some(({ id }) => id === next) ? undefined : next;
  }

  #run(work: (signal: AbortSignal) => Promise<void>): void {
    this.#load.abort();
    this.#load = new AbortController();
    const { signal } = this.#load;
    Object.assign(this, { isLoading: true, error: undefined });
    const finish = (error?: string): void => {
      if (signal.aborted) return;
      Object.assign(this, { isLoading: false, error });
      this.#session.refresh();
    };
    work(signal).then(
      () => finish(),
      (error: unknown) => finish(getErrorMessage(error)),
    );
  }
}
