import { asNumber, asText } from "../model/text/json.js";
import { formatInstant, getItemInstant } from "./query/dates.js";
import { getFootprintParts, type LonLatPair } from "./query/geometry.js";
import { CLOUD_COVER } from "./query/parse-query.js";
import { chooseAssetHref, listRasterAssets } from "./stac/bands.js";
import { isStackable } from "./stack/stack.js";
import type { Item } from "./types.js";

/** What the viewer's list of results shows of one scene. */
export interface SceneSummary {
  readonly id: string;
  readonly title: string | undefined;
  /** The name of the variable that holds this scene alone. It is undefined if the scene cannot be stacked. */
  readonly variable: string | undefined;
  readonly date: string | undefined;
  /** The cloud cover, in percent. */
  readonly cloud: number | undefined;
  /** The paths of the footprint. */
  readonly rings: readonly (readonly LonLatPair[])[];
  /**
   * The address of the scene's raster, if it has exactly one and that is not a local file. The file may hold more than
   * the scene, such as other dates.
   */
  readonly file: string | undefined;
}

/** The results of a search, as plain data that the worker can send to the page. */
export interface SearchListing {
  readonly results: readonly SceneSummary[];
  /** Whether these are all of the results. */
  readonly isComplete: boolean;
  /** Whether the server refused the search because it names no collection. */
  readonly needsCollection?: boolean;
}

/** The collections of a catalog that have been read so far. */
export interface CollectionListing {
  readonly collections: readonly (readonly [id: string, title: string])[];
  /** Whether these are all of them. */
  readonly isComplete: boolean;
}

/** Returns the name of the variable that holds one scene alone. */
export const toSceneVariableName = ({ id }: Pick<Item, "id">): string => `scenes/${id}`;

/** Returns what the viewer lists for an item. */
export function summarizeScene(item: Item): SceneSummary {
  const [instant, assets] = [getItemInstant(item), listRasterAssets(item)];
  const file = assets.length === 1 ? chooseAssetHref(assets[0][1]) : undefined;
  return {
    id: item.id,
    title: asText(item.properties.title),
    variable: isStackable(item) ? toSceneVariableName(item) : undefined,
    date: instant === undefined ? undefined : formatInstant(instant),
    cloud: asNumber(item.properties[CLOUD_COVER]),
    rings: getFootprintParts(item).flatMap(({ paths }) => paths),
    file: file && !/^(given|file):/.test(file) ? file : undefined,
  };
}
