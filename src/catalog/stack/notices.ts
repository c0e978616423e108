import { computeItemBbox } from "../query/geometry.js";
import { type BandSource, getBandScaling } from "../stac/bands.js";
import type { Item } from "../types.js";
import type { ScalingMode } from "./asset-reader.js";

/** Returns a count with its noun, such as "1 scene" or "1,200 scenes". */
export const formatCount = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Returns one line for each scale and offset that is applied, with the bands that it is applied to. */
export function describeScalings(sources: readonly BandSource[], mode: ScalingMode): string[] {
  const bands = new Map<string, Set<string>>();
  for (const source of mode === "off" ? [] : sources) {
    const { scale, offset } = getBandScaling(source) ?? {};
    if (scale === undefined || offset === undefined) continue;
    const text = `× ${scale}${offset === 0 || mode === "scale" ? "" : ` ${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`}`;
    bands.set(text, (bands.get(text) ?? new Set<string>()).add(source.name));
  }
  return Array.from(
    bands,
    ([text, names]) => `${text} (${names.size > 4 ? formatCount(names.size, "band") : [...names].join(", ")})`,
  );
}

/** Returns the notice that says how the catalog has values scaled, if it does. */
export function listScalingNotices(sources: readonly BandSource[], mode: ScalingMode): string[] {
  const lines = describeScalings(sources, mode);
  if (lines.length === 0) return [];
  // An item may declare an offset and also say, as with `earthsearch:boa_offset_applied`, that its pixels already have
  // it.
  const isApplied = ({ item: { properties } }: BandSource) =>
    Object.entries(properties).some(([name, value]) => name.endsWith(":boa_offset_applied") && value === true);
  const isDoubtful = mode === "on" && sources.some((source) => getBandScaling(source)?.offset && isApplied(source));
  const doubt = isDoubtful
    ? ' It also says that the pixels have that offset already: if so, set the scaling to "scale".'
    : "";
  return [
    `Values are scaled as the catalog says: ${lines.slice(0, 4).join("; ")}${lines.length > 4 ? " and more" : ""}.${doubt}`,
  ];
}

/**
 * Returns the notices about scenes that a stack leaves out, dates doubtfully, mixes or hides. `usable` are those of
 * `items` that it can hold, and `sources` are by time step and band.
 */
export function listMosaicNotices(
  items: readonly Item[],
  usable: readonly Item[],
  sources: readonly (readonly (readonly BandSource[])[])[],
): string[] {
  const leftOut = items.length - usable.length;
  const undated = usable.filter((item) => item.properties["index:time_source"] === "modified").length;
  const collections = new Set(sources.flat(2).map(({ item }) => item.collection));
  const hasHiddenScenes = sources
    .flat()
    .some(
      (list) => list.length > 1 && new Set(list.map(({ item }) => String(computeItemBbox(item)))).size < list.length,
    );
  return [
    leftOut > 0 &&
      `The stack leaves out ${formatCount(leftOut, "item")} with no date, no footprint, or no asset in a format that is read.`,
    undated > 0 &&
      `The stack dates ${formatCount(undated, "file")} by the time of last modification, for want of any other date.`,
    collections.size > 1 && `The stack mixes ${collections.size} collections, whose bands are matched by name.`,
    hasHiddenScenes &&
      'Some scenes of one date cover the same ground, and the earliest is used. To keep apart those of different times, group by "time".',
  ].filter((notice) => notice !== false);
}
