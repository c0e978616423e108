import type { Label } from "../../model/dimension.js";
import type { PartialLabels } from "../../model/labels.js";

const DAY_MS = 86_400_000;
const ISO = /^(-?\d{4,})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::([\d.]+))?)?/;
const TYPED_DATE =
  /^(-?\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?)(?:[T ]+(\d\d?)(?::(\d\d)(?::(\d\d))?)?)?)?)?\s*(?:Z|UTC)?$/i;
const MAX_DAYS_IN_MONTH = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Where the slices of a dimension lie along a slider. Placing a slice, or finding one by place, needs no scan. */
export interface Timeline {
  readonly hasDates: boolean;
  /** Returns a slice's place along the slider, from 0 to 1. */
  toFraction(index: number): number;
  /** Returns the index of the slice nearest to a place along the slider. */
  findNearest(fraction: number): number;
  /** Returns the index of the slice for a typed date, or undefined if the text is not a date. */
  findNearestDate(text: string): number | undefined;
}

/** Returns a time for a label. Only the differences between such times have a meaning. */
function toMilliseconds(label: Label, is360Day: boolean): number {
  if (typeof label === "number") return label;
  const [, year, month, day, hour = 0, minute = 0, second = 0] = ISO.exec(label) ?? [];
  const days = is360Day
    ? (Number(year) * 12 + Number(month)) * 30 + Number(day)
    : new Date(0).setUTCFullYear(Number(year), Number(month) - 1, Number(day)) / DAY_MS;
  return days * DAY_MS + ((Number(hour) * 60 + Number(minute)) * 60 + Number(second)) * 1000;
}

function createTimeline(labels: readonly Label[], isTime: boolean): Timeline {
  const last = labels.length - 1;
  const hasDates = [labels[0], labels[last]].every((label) => ISO.test(String(label)));
  // Only CF's 360_day calendar has a 30th of February.
  const is360Day = hasDates && labels.some((label) => String(label).includes("-02-30T"));
  const getTime = (index: number): number => toMilliseconds(labels[index], is360Day);
  // Slices lie at their dates if those are in order. Otherwise they are spaced evenly.
  const isProportional =
    (hasDates || isTime) &&
    getTime(last) > getTime(0) &&
    labels.every((label, at) => label !== "NaT" && (at === 0 || label >= labels[at - 1]));
  const toFraction = (index: number): number =>
    isProportional ? (getTime(index) - getTime(0)) / (getTime(last) - getTime(0)) : index / Math.max(1, last);

  function findNearest(fraction: number): number {
    let [low, high] = [0, last];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (toFraction(middle) < fraction) low = middle;
      else high = middle;
    }
    return fraction - toFraction(low) <= toFraction(high) - fraction ? low : high;
  }

  function findNearestDate(text: string): number | undefined {
    const given =
      TYPED_DATE.exec(text.trim())
        ?.slice(1)
        .filter(Boolean)
        .map((part) => part.padStart(2, "0")) ?? [];
    const [year, month = "01", day = "01", hour = "00", minute = "00", second = "00"] = given;
    const days = is360Day ? 30 : MAX_DAYS_IN_MONTH[Number(month) - 1];
    if (!year || !hasDates || !(Number(month) >= 1 && Number(month) <= 12 && Number(day) >= 1 && Number(day) <= days))
      return undefined;
    const isoText = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
    // A year, a month or a day stands for its first slice, if it has any.
    const period = given.slice(0, 3).join("-");
    const first = given.length <= 3 ? labels.findIndex((label) => String(label).startsWith(period)) : -1;
    if (first >= 0) return first;
    const time = toMilliseconds(isoText, is360Day);
    if (isProportional) return findNearest((time - getTime(0)) / (getTime(last) - getTime(0)));
    const distance = (index: number): number => Math.abs(getTime(index) - time);
    return labels.reduce<number>((best, _, at) => (distance(at) < distance(best) ? at : best), 0);
  }

  return { hasDates, toFraction, findNearest, findNearestDate };
}

/** Spaces slices evenly, since the dates of some are not known. A typed date finds the nearest of those that are. */
function createPartialTimeline(labels: PartialLabels): Timeline {
  const last = labels.length - 1;
  const knownIndices = [...labels.keys()].filter((index) => labels[index] !== undefined);
  const known = createTimeline(
    labels.filter((label) => label !== undefined),
    false,
  );
  return {
    hasDates: known.hasDates,
    toFraction: (index) => index / last,
    findNearest: (fraction) => Math.max(0, Math.min(last, Math.round(fraction * last))),
    findNearestDate: (text) => knownIndices[known.findNearestDate(text) ?? -1],
  };
}

const timelines = new WeakMap<PartialLabels, Timeline>();

/** Returns the timeline of a dimension's labels, which is built once for each array of labels. */
export function getTimeline(labels: PartialLabels, isTime: boolean): Timeline {
  const timeline =
    timelines.get(labels) ??
    (labels.every((label) => label !== undefined) ? createTimeline(labels, isTime) : createPartialTimeline(labels));
  timelines.set(labels, timeline);
  return timeline;
}
