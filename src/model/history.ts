/** One commit of a source that keeps its history, such as an Icechunk repository. */
export interface Commit {
  /** The id of its snapshot, which the key `snapshot` takes. */
  readonly id: string;
  readonly message: string;
  /** When it was made, in ISO 8601 and UTC. */
  readonly date: string;
}

/** The branches and the tags of a source, each as its name and the id of the snapshot that it points at. */
export interface VersionRefs {
  readonly branches: readonly (readonly [name: string, id: string])[];
  readonly tags: readonly (readonly [name: string, id: string])[];
  /** This is false if the host does not list them, so that there may be more. */
  readonly isComplete: boolean;
}

/** Some consecutive commits, from the newest to the oldest. */
export interface HistoryPage {
  readonly commits: readonly Commit[];
  /** The id at which the next page starts, if there is one. */
  readonly next?: string;
}

/** The version of a source that is open, and the way to its other versions. */
export interface VersionHistory {
  readonly current: Commit;
  listRefs(signal?: AbortSignal): Promise<VersionRefs>;
  /** Returns a snapshot's commit, followed by as many of its ancestors as are quick to read. */
  readPage(id: string, signal?: AbortSignal): Promise<HistoryPage>;
}
