// Decides whose slices the time slider has, and which slice each of the other layers shows with it.

import { findTidxAxis } from "../../../model/dimension.js";
import { RasterLensError } from "../../../model/error.js";
import type { ViewState } from "../../state/view-state.js";
import type { MapLayer } from "../map-layer.js";
import type { SourceAccess } from "../source-access.js";
import { canFollow, hasDates, matchSlice } from "./slice-match.js";
import { getLayerNumber, type StackEntry } from "./stack-entry.js";

/** Returns how many slices a layer has along its `tidx` dimension. */
export function countSlices({ info }: MapLayer): number {
  return info?.dims[findTidxAxis(info.dims)]?.size ?? 0;
}

/** Returns the keys that choose a layer's slice along its `tidx` dimension. HTML may have lower-cased one of them. */
export function listTidxKeys({ layer: { info }, ownKeys }: StackEntry): string[] {
  const selector = `sel.${info?.dims[findTidxAxis(info.dims)]?.name}`.toLowerCase();
  return Object.keys(ownKeys).filter((key) => key === "tidx" || key.toLowerCase() === selector);
}

/**
 * Returns the layer whose slices the time slider has: the one with the number `slider`, or else the lowest that has
 * several dates, or else the lowest that has a `tidx` dimension.
 */
export function findTimedEntry(entries: readonly StackEntry[], slider?: number): StackEntry | undefined {
  const sliced = entries.filter(({ layer }) => countSlices(layer) > 0);
  const several = sliced.filter(({ layer }) => countSlices(layer) > 1);
  return (
    sliced.find(({ prefix }) => getLayerNumber(prefix) === slider) ??
    several.find(({ layer }) => layer.info && hasDates(layer.info)) ??
    several.at(0) ??
    sliced.at(0)
  );
}

/** Returns whether a layer's variable is still on its way. */
function isOpening({ layer: { view, info, error } }: StackEntry): boolean {
  return view.url !== undefined && !info && !error;
}

/** Resolves a layer again at the slice that goes with its leader's. Returns false if the view has to change first. */
function follow(entry: StackEntry, leader: StackEntry, previous: StackEntry["match"], access: SourceAccess): boolean {
  const { layer } = entry;
  const [scene, leaderScene] = [layer.requestedScene, leader.layer.scene];
  if (!scene) return true;
  const found = leader.isWaiting ? "reading" : leaderScene && matchSlice(scene, leaderScene);
  entry.isWaiting = found === "reading";
  // With no date to go by, a layer stays at the slice that it has.
  entry.match = typeof found === "object" && !(found instanceof RasterLensError) ? found : previous;
  if (entry.match && entry.match.index >= countSlices(layer)) entry.match = undefined;
  const view: ViewState = { ...layer.view, tidx: entry.match && String(entry.match.index) };
  if (!layer.resolve(view, access)) return false;
  if (found instanceof RasterLensError)
    Object.assign(layer, { error: found, requestedScene: undefined }).buffer.clear();
  return true;
}

/**
 * Gives each layer that names no slice of its own the one nearest to the slider's. The slider itself starts at the date
 * of a lower layer that has only one, such as a satellite scene. Returns false if the view has to change first.
 */
export function linkTimes(
  entries: readonly StackEntry[],
  slider: number | undefined,
  getAccess: (entry: StackEntry) => SourceAccess,
): boolean {
  const timed = findTimedEntry(entries, slider);
  // A layer that is still opening may turn out to have the slider, and any slice read before then would be wasted.
  const mayLead = (other: StackEntry, entry: StackEntry): boolean =>
    isOpening(other) && (getLayerNumber(other.prefix) === slider || entries.indexOf(other) < entries.indexOf(entry));
  for (const entry of new Set([timed ?? [], entries].flat())) {
    const { info } = entry.layer;
    const previous = entry.match;
    [entry.match, entry.isWaiting] = [undefined, false];
    if (!timed || !info || countSlices(entry.layer) === 0 || listTidxKeys(entry).length > 0) continue;
    const singles = entries.slice(0, entries.indexOf(entry)).filter(({ layer }) => countSlices(layer) < 2);
    const leaders = entry === timed ? singles : [timed];
    const leader = leaders.find(({ layer }) => layer.info && canFollow(info, layer.info));
    if (leader && !follow(entry, leader, previous, getAccess(entry))) return false;
    const isDecided = leader && entry !== timed && slider === undefined && entries.indexOf(timed) === 0;
    if (!isDecided) entry.isWaiting ||= entries.some((other) => mayLead(other, entry));
    if (entry === timed) entry.match = undefined;
  }
  return true;
}

/** Returns the steps from a follower's slice to those that go with the slider's slices `steps` away. */
export function planFollowerPrefetch(
  { layer, match }: StackEntry,
  timed: MapLayer,
  steps: readonly number[],
): number[] {
  const [scene, leader] = [layer.requestedScene, timed.requestedScene];
  if (!match || !scene || !leader) return [];
  const ahead = steps.flatMap((step) => {
    const index = leader.index.with(findTidxAxis(leader.info.dims), timed.stepTidx(step) ?? 0);
    const found = matchSlice(scene, { info: leader.info, index });
    return typeof found === "object" && "index" in found ? found.index - match.index : [];
  });
  return [...new Set(ahead)].filter((step) => step !== 0);
}
