import { forEachConcurrently } from "../../array/concurrency.js";
import { hasCode, RasterLensError } from "../../model/error.js";
import type { RasterSet } from "../../model/raster.js";
import type { Cache } from "../../store/cache.js";
import { getBaseName } from "../../store/store.js";
import type { Member } from "./names/members.js";

/** Up to this many files are all opened at once, which takes no longer than opening three. */
const MAX_SMALL_SERIES = 8;
const CONCURRENT_OPENINGS = 32;
/** A pattern is taken for a mistake if none of this many names at its two ends exists. */
const MAX_ABSENT_AT_ENDS = 128;
const NAMES_IN_A_NOTICE = 5;

/** Tells whether an error may mean that a file does not exist. A bucket that cannot be listed says 403 for that. */
export function mayMeanAbsent(error: unknown): error is RasterLensError {
  return hasCode(error, "not-found", "forbidden", "cors");
}

/** Runs a task for each member. If several fail, the error is that of the earliest member, whichever came first. */
export async function forEachMember(
  members: readonly Member[],
  task: (member: Member, signal?: AbortSignal) => Promise<unknown>,
  signal?: AbortSignal,
): Promise<void> {
  const errors = new Map<number, unknown>();
  const run = async (at: number): Promise<void> => {
    // Each task has a signal of its own, because Node warns of a leak when one signal has many listeners.
    await task(members[at], signal && AbortSignal.any([signal])).catch((error: unknown) => {
      errors.set(at, error);
      throw error;
    });
  };
  await forEachConcurrently(members.keys(), run, { limit: CONCURRENT_OPENINGS }).catch(() => {
    throw errors.get(Math.min(...errors.keys()));
  });
}

/**
 * Returns a function that loads something for a member once, and keeps it. Callers share a load, which is cancelled
 * when the last of them aborts. A failure is not kept.
 */
export function loadOnce<T>(
  cache: Cache,
  loaded: Map<Member, T>,
  load: (member: Member, signal: AbortSignal) => Promise<T>,
): (member: Member, signal?: AbortSignal) => Promise<T> {
  const keys = new Map<Member, string>();
  return async (member, signal) => {
    const key = keys.get(member) ?? cache.newScope();
    keys.set(member, key);
    const keep = async (loadSignal: AbortSignal): Promise<{ value: null; bytes: number }> => {
      loaded.set(member, await load(member, loadSignal));
      return { value: null, bytes: 0 };
    };
    if (!loaded.has(member)) await cache.get(key, keep, signal);
    return loaded.get(member) as T;
  };
}

/** The files of a series, each of which is opened when it is first needed. */
export class SeriesFiles {
  /** Opens a member. It gives undefined for a name of a pattern that no file has. */
  readonly open: (member: Member, signal?: AbortSignal) => Promise<RasterSet | undefined>;
  readonly #members: readonly Member[];
  readonly #opened = new Map<Member, RasterSet | undefined>();
  readonly #absences = new Map<Member, RasterLensError>();

  constructor(members: readonly Member[], isPattern: boolean, cache: Cache) {
    this.#members = members;
    this.open = loadOnce(cache, this.#opened, (member, signal) =>
      member.open(signal).catch((error: unknown) => {
        if (!isPattern || !mayMeanAbsent(error)) throw error;
        this.#absences.set(member, error);
        return undefined;
      }),
    );
  }

  /** The members that are not known to be absent. */
  get members(): Member[] {
    return this.#members.filter((member) => !this.#absences.has(member));
  }

  /** The members that are opened before anything is shown: the first two and the last, or all of a small series. */
  get samples(): Member[] {
    const { members } = this;
    return members.length <= MAX_SMALL_SERIES ? members : [members[0], members[1], ...members.slice(-1)];
  }

  /** Opens the samples, looking further in from each end for as long as names are absent. Returns the first file. */
  async openSamples(signal?: AbortSignal): Promise<RasterSet> {
    const isUnopened = (member: Member): boolean => !this.#opened.has(member);
    for (let width = 0; this.samples.some(isUnopened); width = 2 * width + 1) {
      if (this.#absences.size === this.#opened.size && this.#absences.size >= MAX_ABSENT_AT_ENDS) break;
      const { members, samples } = this;
      const start = members.slice(0, 2).some(isUnopened) ? members.slice(0, width) : [];
      const end = members.slice(-1).some(isUnopened) ? members.slice(-1 - width) : [];
      await forEachMember([...new Set([...start, ...samples, ...end])], this.open, signal);
    }
    const first = this.#opened.get(this.members[0]);
    if (first) return first;
    const { code, message } = this.#absences.get(this.#members[0]) as RasterLensError;
    const count = this.#absences.size;
    throw new RasterLensError(code, `${message} Nor could any other of the ${count} names that were tried be opened.`);
  }

  /** Returns a notice about the names that were found to be absent, if there are any. */
  listNotices(): string[] {
    const names = this.#members.filter((member) => this.#absences.has(member)).map(({ name }) => getBaseName(name));
    if (names.length === 0) return [];
    const wasRefused = [...this.#absences.values()].some(({ code }) => code !== "not-found");
    const more = names.length > NAMES_IN_A_NOTICE ? ` and ${names.length - NAMES_IN_A_NOTICE} more` : "";
    const fault = `${names.length === 1 ? "was" : "were"} not found${wasRefused ? ", or refused by the host" : ""}`;
    return [`The series leaves out ${names.slice(0, NAMES_IN_A_NOTICE).join(", ")}${more}, which ${fault}.`];
  }
}
