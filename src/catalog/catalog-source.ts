import type { OpenContext } from "../formats/context.js";
import { noSuchVariableError, type Raster, type RasterSet } from "../model/raster.js";
import { asText } from "../model/text/json.js";
import { splitFragment } from "../store/address.js";
import { collectAll, createCatalog } from "./catalog.js";
import { CollectionRequiredError } from "./drivers/collection-required.js";
import { DETECTION_BYTES, type DetectedDriver, detectDriver } from "./drivers/detect-driver.js";
import { FOOTPRINTS_VARIABLE, rasterizeFootprints } from "./footprints.js";
import { type CollectionListing, type SearchListing, summarizeScene, toSceneVariableName } from "./listing.js";
import { sortItems } from "./query/filter-items.js";
import { extractSearchText, parseQueryText, parseStackSettings, type SearchText } from "./search-text.js";
import { toAbsoluteUrl } from "./stac/addresses.js";
import { isOpeningAsset, LinkResolver } from "./stac/link-resolver.js";
import { createStack, isStackable, STACK_VARIABLE_NAME, searchScenes } from "./stack/stack.js";
import type { Catalog, Collection, Item, Query } from "./types.js";

/** The viewer lists this many results. A search that finds more is stacked only when the user asks for the stack. */
const MAX_LISTED_RESULTS = 200;

/** A source as the viewer opens it. If it is a catalog, it also has the search results to list. */
export interface RasterSetWithListing extends RasterSet {
  readonly listing?: SearchListing;
  /** Reads one more page of a catalog's collections, and returns all that have been read. */
  readMoreCollections?(): Promise<CollectionListing>;
}

/** Returns a source whose only variable is a stack, which `create` builds on first use. */
export function createStackSource(
  create: (signal?: AbortSignal) => Promise<Raster>,
  notices: readonly string[] = [],
): RasterSet {
  let raster: Raster | undefined;
  return {
    names: [STACK_VARIABLE_NAME],
    notices,
    async openRaster(name = STACK_VARIABLE_NAME, signal) {
      if (name !== STACK_VARIABLE_NAME) throw noSuchVariableError(name, [STACK_VARIABLE_NAME]);
      raster ??= await create(signal);
      return raster;
    },
  };
}

/** Returns the `readMoreCollections` of a source. Nothing is fetched before it is called. */
function createCollectionReader(pages: AsyncIterator<Collection[]>): () => Promise<CollectionListing> {
  const titles = new Map<string, string>();
  return async () => {
    const page = await pages.next();
    for (const { id, title } of page.done ? [] : page.value) titles.set(id, asText(title) ?? id);
    return { collections: [...titles], isComplete: page.done === true };
  };
}

/** Finds a scene that is not among the results. If the server must be given collections, it is given the search's. */
function findScene(catalog: Catalog, id: string, { collections, signal }: Query): Promise<Item | undefined> {
  return catalog.get(id, { signal }).catch(async (error: unknown) => {
    if (!(error instanceof CollectionRequiredError) || !collections) throw error;
    return (await collectAll(catalog.search({ ids: [id], collections, limit: 1, signal })))[0];
  });
}

/** Runs a search for the viewer. The source's variables are the stack, the footprints, and each scene alone. */
async function createListingSource(
  { driver, notices }: DetectedDriver,
  links: LinkResolver,
  text: SearchText,
  signal?: AbortSignal,
): Promise<RasterSetWithListing> {
  const [catalog, query, settings] = [createCatalog(driver), parseQueryText(text), parseStackSettings(text)];
  async function* listCollectionPages(): AsyncGenerator<Collection[]> {
    yield* driver.collectionPages?.(signal) ?? [await catalog.collections({ signal })];
  }
  let needsCollection = false;
  const found = await collectAll(catalog.search({ ...query, limit: MAX_LISTED_RESULTS + 1, signal })).catch(
    (error: unknown) => {
      if (!(error instanceof CollectionRequiredError)) throw error;
      needsCollection = true;
      return [];
    },
  );
  const isComplete = !needsCollection && found.length <= MAX_LISTED_RESULTS;
  const items = sortItems(found.slice(0, MAX_LISTED_RESULTS), [{ field: "datetime", descending: false }]);
  const scenes = items.filter(isStackable);
  // The first name is the default variable. The stack is the default only for a whole result from one collection.
  const isOneCube = isComplete && new Set(scenes.map(({ collection }) => collection)).size === 1;
  return {
    names: [
      ...(isOneCube ? [STACK_VARIABLE_NAME, FOOTPRINTS_VARIABLE] : [FOOTPRINTS_VARIABLE, STACK_VARIABLE_NAME]),
      ...new Set(scenes.map(toSceneVariableName)),
    ],
    notices: needsCollection ? [...notices, "Choose one of this catalog's collections in the Catalog panel."] : notices,
    listing: { results: items.map(summarizeScene), isComplete, needsCollection },
    readMoreCollections: createCollectionReader(listCollectionPages()),
    async openRaster(name = STACK_VARIABLE_NAME, signal) {
      if (name === FOOTPRINTS_VARIABLE) return rasterizeFootprints(items, query.bbox);
      if (name === STACK_VARIABLE_NAME)
        return createStack(isComplete ? items : await searchScenes(catalog, { ...query, signal }), links, {
          ...settings,
          signal,
        });
      const id = name.slice(toSceneVariableName({ id: "" }).length);
      const item =
        name === toSceneVariableName({ id }) && id
          ? (items.find((candidate) => candidate.id === id) ?? (await findScene(catalog, id, { ...query, signal })))
          : undefined;
      if (!item) throw noSuchVariableError(name, [STACK_VARIABLE_NAME, FOOTPRINTS_VARIABLE]);
      return { ...(await createStack([item], links, { ...settings, bbox: undefined, signal })), name };
    },
  };
}

/**
 * Opens a catalog as a source, or returns undefined if the file is not a catalog. The `catalog.` keys of the address's
 * fragment, or of the viewer's permalink, say what to search for.
 */
export async function openCatalogAsSource(context: OpenContext, signal?: AbortSignal): Promise<RasterSet | undefined> {
  const { address, options, store, file, openNested } = context;
  const head = isOpeningAsset(options) ? undefined : await file.read({ offset: 0, length: DETECTION_BYTES }, signal);
  const links = new LinkResolver(
    address === undefined ? { store, open: openNested } : toAbsoluteUrl(address, options),
    options,
  );
  const found = head && (await detectDriver(links, head, signal));
  if (!found) return undefined;
  const text = extractSearchText(options.search ?? splitFragment(address ?? "").keys);
  if (options.search) return createListingSource(found, links, text, signal);
  const [catalog, query, settings] = [createCatalog(found.driver), parseQueryText(text), parseStackSettings(text)];
  return createStackSource(
    async (signal) => createStack(await searchScenes(catalog, { ...query, signal }), links, { ...settings, signal }),
    found.notices,
  );
}
