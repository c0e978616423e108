// Node takes most of a millisecond to load a module, however small, and left to itself the bundler spreads the code of a
// first read over a hundred chunks. So modules that are always loaded together are put in one chunk.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const toId = (path) => fileURLToPath(new URL(`../../src/${path}.ts`, import.meta.url)).replaceAll("\\", "/");

/** The modules that a first read imports on demand. */
const ON_DEMAND = {
  tiff: "formats/tiff/open-tiff",
  zarr: "formats/zarr/open-zarr",
  deflate: "codec/compression/deflate",
};
/** A page that shows a map needs only a few of the library's modules, and must not be sent the others with them. */
const PAGE_MODULE = /\/src\/(viewer|render|adapters)\//;
const MAX_USERS = 4;

/** Returns the chunk of each module that a first read loads. Modules that have the same users share a chunk. */
function planChunks(graph) {
  const listImports = (ids) => {
    const found = new Set(ids);
    for (const id of found) for (const imported of graph.getModuleInfo(id)?.importedIds ?? []) found.add(imported);
    return found;
  };
  const follow = (path) => {
    if (!existsSync(toId(path))) throw new Error(`library-chunks.mjs names src/${path}.ts, which is not there.`);
    return listImports([toId(path)]);
  };
  const core = follow("index");
  const twins = [...core].flatMap((id) => /^#platform\/(.*)/.exec(id)?.[1] ?? []);
  const users = {
    core,
    // What the `#platform` modules import is a chunk apart, or they and the core would import each other.
    platform: listImports(twins.flatMap((path) => [toId(path), toId(`${path}.node`)])),
    thread: follow("codec/pool/decode-task"),
    page: listImports([...graph.getModuleIds()].filter((id) => PAGE_MODULE.test(id))),
  };
  const onDemand = Object.fromEntries(Object.entries(ON_DEMAND).map(([name, path]) => [name, follow(path)]));
  const ids = [core, users.thread, ...Object.values(onDemand)].flatMap((set) => [...set]);
  const listUsers = (id, sets) => Object.keys(sets).filter((name) => sets[name].has(id));
  const isAlwaysLoaded = (id) => core.has(id) || users.thread.has(id);
  const rank = (id) => (isAlwaysLoaded(id) ? MAX_USERS : 0);
  return new Map(
    ids
      .filter((id) => !graph.getModuleInfo(id)?.isEntry)
      .map((id) => {
        const names = listUsers(id, isAlwaysLoaded(id) ? users : { ...onDemand, page: users.page });
        return [id, { name: names.join("-"), priority: rank(id) + names.length }];
      }),
  );
}

/** Returns the plugin that groups the library's modules into chunks. */
export function groupLibraryChunks() {
  let chunks;
  // A group takes along its modules' imports, unless one of a higher priority has them. An import has as many users as
  // its importer or more, so the groups with the most users go first.
  const groups = Array.from({ length: 2 * MAX_USERS + 1 }, (_, priority) => ({
    priority,
    name: (id) => (chunks.get(id)?.priority === priority ? chunks.get(id).name : null),
  }));
  return {
    name: "group-library-chunks",
    buildEnd(error) {
      if (!error) chunks = planChunks(this);
    },
    outputOptions: (options) => ({ ...options, codeSplitting: { groups } }),
  };
}
