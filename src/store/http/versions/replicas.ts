// Tells a replica of a file from a replacement, when a reply has the right size but a new ETag or date. Servers behind
// one address often disagree on those: Apache may put the inode in its ETag, and nginx the time of the copy.

import { type FileVersion, hasSameValidator } from "../../file-versions.js";

/** How many times a range is asked for again, in the hope that a replica which is already known will answer. */
const MAX_REREADS = 16;
/** The same, for a version whose date or origin already suggests that it is a copy. */
const MAX_REREADS_OF_LIKELY_COPY = 2;
/** A date this recent does not rule out a second change within the same second (RFC 9110, 8.8.2.2). */
const MIN_DATE_AGE_MS = 60_000;
/** Some hosts have a new ETag for every reply, and those need not all be kept. */
const MAX_VERSIONS = 64;

/** The checksum of some bytes that have been read. */
export interface RangeSample {
  /** The range as the Range header gives it after `bytes=`. */
  readonly range: string;
  readonly checksum: number;
}

/** Reads a range again. It returns undefined if the host no longer has those bytes. */
export type SampleReader = (range: string) => Promise<{ version: FileVersion; checksum: number } | undefined>;

/** What has been seen of one file. */
export interface FileHistory {
  size?: number;
  /** The first version, and then those that have been found to hold the same bytes. */
  readonly versions: FileVersion[];
  readonly samples: RangeSample[];
  readonly firstSeenAt: number;
  /** Whether the host has been found to give nearly every reply a new ETag. */
  hasUnstableEtag?: boolean;
}

/** Returns whether the ranges that were read earlier still hold the same bytes. */
async function areSamplesUnchanged(samples: readonly RangeSample[], reread: SampleReader): Promise<boolean> {
  for (const { range, checksum } of [...samples]) if ((await reread(range))?.checksum !== checksum) return false;
  return true;
}

async function compareWithKnownVersions(
  history: FileHistory,
  version: FileVersion,
  sample: RangeSample | undefined,
  reread: SampleReader,
): Promise<boolean> {
  const { versions, samples, firstSeenAt } = history;
  const hasSameDate = versions.some(({ modified }) => modified === version.modified);
  // An ETag that is always new says nothing, so the header is checked in its place.
  if (hasSameDate && history.hasUnstableEtag) return areSamplesUnchanged(samples.slice(0, 1), reread);
  const hasSettledDate = hasSameDate && Date.parse(version.modified ?? "") < firstSeenAt - MIN_DATE_AGE_MS;
  const isLikelyCopy = hasSettledDate || versions.every(({ origin }) => origin !== version.origin);

  // An unchanged header does not prove an unchanged file. What does is a known version that sends the same bytes.
  const { range, checksum } = sample ?? samples[0] ?? {};
  const etags = new Set(versions.map(({ etag }) => etag));
  for (let count = 0; range && count < (isLikelyCopy ? MAX_REREADS_OF_LIKELY_COPY : MAX_REREADS); count++) {
    const again = await reread(range);
    if (!again || again.checksum !== checksum) return false;
    if (versions.some((known) => hasSameValidator(known, again.version))) return true;
    etags.add(again.version.etag);
  }
  history.hasUnstableEtag ||= etags.size > MAX_REREADS / 2;
  return (isLikelyCopy || (hasSameDate && history.hasUnstableEtag)) && areSamplesUnchanged(samples, reread);
}

/** Returns whether a new version holds the same bytes as the first, and if so adds it to the file's history. */
export async function isReplica(
  history: FileHistory,
  version: FileVersion,
  sample: RangeSample | undefined,
  reread: SampleReader,
): Promise<boolean> {
  const isSame = await compareWithKnownVersions(history, version, sample, reread);
  const isListed = history.versions.some((known) => hasSameValidator(known, version));
  if (isSame && !isListed && history.versions.length < MAX_VERSIONS) history.versions.push(version);
  return isSame;
}
