import { IDENTITY_ENCODING } from "../../model/encoding.js";
import { RasterLensError } from "../../model/error.js";
import { limitError } from "../../model/limits.js";
import type { Raster } from "../../model/raster.js";
import { asText } from "../../model/text/json.js";
import { collectAll } from "../catalog.js";
import { getItemInstant } from "../query/dates.js";
import { computeItemBbox } from "../query/geometry.js";
import { getBandClasses, listRasterAssets } from "../stac/bands.js";
import type { LinkResolver } from "../stac/link-resolver.js";
import type { Catalog, Item, Query } from "../types.js";
import { AssetReader, type ScalingMode } from "./asset-reader.js";
import { createMosaicLevels } from "./mosaic.js";
import { describeScalings, formatCount, listMosaicNotices, listScalingNotices } from "./notices.js";
import { groupScenes, type SceneGroup, type SceneGrouping } from "./scene-groups.js";
import {
  chooseBands,
  collectBandAliases,
  listItemSources,
  needsFloat64,
  probeUndescribedBands,
} from "./stack-bands.js";
import { createStackGrid, type StackGridOptions } from "./stack-grid.js";
import { findUsedBands } from "./used-bands.js";

/** The name of the variable that a stack is. */
export const STACK_VARIABLE_NAME = "stack";
const MAX_SCENES = 10_000;

/** How a stack is made from the items of a search. */
export interface StackSettings extends StackGridOptions {
  /** The bands or assets to stack, by any of their names. The default is all that hold data. */
  readonly assets?: readonly string[];
  readonly scaling?: ScalingMode;
  readonly group?: SceneGrouping;
  /** The expression that is all that will be read. The grid then follows its bands, and no other file is opened. */
  readonly expression?: string;
  /** Whether to give 32-bit floats, unless the files hold values that would not fit them. */
  readonly prefersFloat32?: boolean;
}

/** Returns whether an item has what a stack needs: a date, a footprint and a raster asset. */
export function isStackable(item: Item): boolean {
  return getItemInstant(item) !== undefined && computeItemBbox(item) !== undefined && listRasterAssets(item).length > 0;
}

/** Returns the items that a search finds. Throws if there are too many to stack. */
export async function searchScenes(catalog: Catalog, query: Query): Promise<Item[]> {
  const items = await collectAll(catalog.search({ ...query, limit: MAX_SCENES + 1 }));
  if (items.length > MAX_SCENES)
    throw limitError("The search finds", MAX_SCENES, "scenes", "Narrow it by area, dates or collection.");
  return items;
}

/** Returns the time steps that some items form. Throws if there are none. */
function groupStackableScenes(items: readonly Item[], group: SceneGrouping = "day"): SceneGroup[] {
  const usable = items.filter(isStackable);
  if (usable.length > 0) return groupScenes(usable, group);
  if (items.length === 0)
    throw new RasterLensError("not-found", "No scenes match the search. Widen its area or its dates.");
  throw new RasterLensError(
    "not-raster",
    `The search finds ${formatCount(items.length, "item")}, but none has a date, a footprint and an asset in a format that is read.`,
  );
}

/**
 * Returns some items as one raster of physical values, with the dimensions `time, band, y, x`. Most files are opened
 * only when their pixels are first read.
 */
export async function createStack(
  items: readonly Item[],
  links: LinkResolver,
  settings: StackSettings,
): Promise<Raster> {
  const { scaling = "on", assets: wanted, willReadAll, expression, prefersFloat32, signal } = settings;
  const assets = new AssetReader(links, scaling);
  const groups = groupStackableScenes(items, settings.group);
  const stackable = groups.flatMap((group) => group.items);
  const probed = await probeUndescribedBands(stackable, assets, wanted, signal);
  const offered = groups.map((group) => group.items.flatMap((item) => listItemSources(item, probed, wanted)));
  const bands = chooseBands(offered.flat(), wanted);
  const sources = offered.map((list) => bands.map((band) => list.filter(({ name }) => name === band)));
  const bandAliases = collectBandAliases(sources.flat(2), bands);
  const usedBands =
    expression === undefined ? bands : await findUsedBands(expression, STACK_VARIABLE_NAME, bands, bandAliases);
  const usedSources = offered.flat().filter(({ name }) => usedBands.includes(name));
  const grid = await createStackGrid(usedSources, assets, settings);
  const dataType = prefersFloat32 && !(await needsFloat64(usedSources, assets, signal)) ? "float32" : "float64";
  const levels = createMosaicLevels({
    grid,
    assets,
    sources,
    dataType,
    blockSide: willReadAll ? 512 : 256,
    cache: links.options.cache,
  });
  const [red, green, blue] = ["red", "green", "blue"].map((color) => bandAliases.get(color) ?? bands.indexOf(color));
  const [units, ...otherUnits] = new Set(usedSources.map(({ fields }) => asText(fields.unit)));
  const [[cellWidth, , left, , cellHeight, top], [width, height]] = [grid.transform, grid.size];
  const listCentres = (count: number, start: number, step: number) =>
    Array.from({ length: count }, (_, at) => start + step * (at + 0.5));
  const scenes = new Set(usedSources.map(({ item }) => item));
  const [collection, ...otherCollections] = new Set(usedSources.map(({ item }) => item.collection));
  return {
    name: STACK_VARIABLE_NAME,
    longName:
      scenes.size === 1
        ? usedSources[0].item.id
        : `${otherCollections.length === 0 && collection ? `${collection}: ` : ""}${formatCount(scenes.size, "scene")}`,
    units: otherUnits.length === 0 ? units : undefined,
    dims: [
      { name: "time", size: groups.length, role: "time" },
      { name: "band", size: bands.length, role: "band" },
      { name: "y", size: height, role: "y" },
      { name: "x", size: width, role: "x" },
    ],
    levels,
    colors: Math.min(red, green, blue) >= 0 ? { rgbBands: [red, green, blue] } : {},
    notices: [
      ...grid.notices,
      ...listMosaicNotices(items, stackable, sources),
      ...listScalingNotices(usedSources, scaling),
    ],
    bandAliases,
    encodingAt: () => IDENTITY_ENCODING,
    labels: async (axis) =>
      [
        () => groups.map(({ label }) => label),
        () => bands,
        () => listCentres(height, top, cellHeight),
        () => listCentres(width, left, cellWidth),
      ][axis](),
    labelUnits: (axis) => (axis < 2 ? undefined : grid.crs.unit),
    classes: async () => (bands.length === 1 ? getBandClasses(usedSources[0]) : []),
    details: async () => ({
      format: `Stack of ${formatCount(scenes.size, "scene")} from a catalog`,
      codecs: [],
      attributes: bands.map((band) => {
        const own = usedSources.filter(({ name }) => name === band);
        const scaled = describeScalings(own, scaling).map((line) => `, ${line.replace(/ \(.*/s, "")}`);
        return [band, `asset ${[...new Set(own.map(({ key }) => key))].join(", ")}${scaled.join("")}`] as const;
      }),
    }),
  };
}
