import { formatInstant, getItemInstant } from "../query/dates.js";
import { sortItems } from "../query/filter-items.js";
import type { Item } from "../types.js";

const DAY_MS = 86_400_000;
/** The scenes of one pass of a satellite are less than this far apart in time. */
const PASS_MS = 15 * 60_000;

/** The ways to group scenes into the time steps of a stack: by UTC day, or by exact time. */
export const SCENE_GROUPINGS = ["day", "time"] as const;
/** One of {@link SCENE_GROUPINGS}. */
export type SceneGrouping = (typeof SCENE_GROUPINGS)[number];

/** The scenes that form the mosaic of one time step, in the order in which they are tried. */
export interface SceneGroup {
  readonly label: string;
  readonly items: Item[];
}

/**
 * Groups items, which must have dates, into time steps. A day is labelled by its start, so that a scene which is added
 * later changes no label. A pass that runs over midnight stays with the day in which it began.
 */
export function groupScenes(items: readonly Item[], grouping: SceneGrouping): SceneGroup[] {
  const groups = new Map<number, SceneGroup>();
  let beforeMidnight = -Infinity;
  for (const item of sortItems(items, [{ field: "datetime", descending: false }])) {
    // The labels of a time dimension go down to the millisecond.
    const instant = Math.floor(getItemInstant(item) as number);
    const day = Math.floor(instant / DAY_MS) * DAY_MS;
    const continuesPass = instant > day && beforeMidnight < day && instant - beforeMidnight < PASS_MS;
    if (day + DAY_MS - instant < PASS_MS) beforeMidnight = instant;
    const start = grouping === "time" ? instant : continuesPass ? day - DAY_MS : day;
    const group = groups.get(start) ?? { label: formatInstant(start), items: [] };
    groups.set(start, group);
    group.items.push(item);
  }
  return [...groups.values()];
}
