import { codecRegistry } from "../../codec/registry.js";
import { MAX_METADATA_BYTES } from "../../model/limits.js";
import { Registry } from "../../model/registry.js";
import type { FormatDefinition, FormatOpener } from "../format-definition.js";
import { zarrFormat } from "../zarr/format.js";

/** Holds the one reader, so that a failure to load it is reported and retried as for any other format. */
const readers = new Registry<string, typeof import("./open-icechunk.js")>("format");
readers.add(["Icechunk"], { load: () => import("./open-icechunk.js") });

/** Requests a repository's entry point while the code that reads it is on its way, which saves a round trip. */
const openRepository: FormatOpener = async (context, signal) => {
  // These are the entry points of versions 2 and 1 of the specification. They change with every commit, so they are
  // asked for as a range, which bypasses the browser's cache.
  const entries = ["repo", "refs/branch.main/ref.json"].map((key) =>
    context.store.get(key, { offset: 0, length: MAX_METADATA_BYTES }, signal),
  );
  // The reader needs Zarr's code and Zstd, which a browser would otherwise fetch only after the reader itself.
  void Promise.allSettled([...entries, zarrFormat.load(), codecRegistry.load("zstd")]);
  return (await readers.load("Icechunk")).openIcechunk(context, entries, signal);
};

/** An Icechunk repository, in version 1 or 2 of the specification. */
export const icechunkFormat: FormatDefinition = {
  name: "Icechunk",
  matchesFolder: (has) => has("snapshots") && has("manifests") && (has("repo") || has("refs")),
  // A host may answer the address of a folder with anything, so no first bytes rule a repository out.
  matches: () => true,
  matchesName: (name) => /icechunk[^.]*$/i.test(name),
  load: async () => openRepository,
};
