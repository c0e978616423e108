// Copies a Zarr v3 store into a new Icechunk repository, with the official library: make-icechunk.mjs STORE REPOSITORY.
// The library's WebAssembly build runs on any system, but has no file system, so it is given one here.
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import icechunk from "@earthmover/icechunk-wasm32-wasi";

const [source, target] = process.argv.slice(2);

function read(path) {
  if (!existsSync(join(target, path))) throw new Error(`ObjectNotFound: ${path}`);
  return readFileSync(join(target, path));
}

function write(path, data) {
  mkdirSync(dirname(join(target, path)), { recursive: true });
  writeFileSync(join(target, path), data);
  return { kind: "updated", newVersion: { etag: "any" } };
}

// Nothing else writes to the repository, so no version of a file needs telling from another.
const storage = icechunk.Storage.newCustom({
  canWrite: async () => true,
  getObjectRange: async (_, { path, rangeStart, rangeEnd }) => ({
    data: read(path).subarray(rangeStart, rangeEnd),
    version: { etag: "any" },
  }),
  getObjectConditional: async (_, { path }) => ({ kind: "modified", data: read(path), newVersion: { etag: "any" } }),
  getObjectLastModified: async (_, path) => statSync(join(target, path)).mtime,
  putObject: async (_, { path, data }) => write(path, data),
  copyObject: async (_, { from, to }) => write(to, read(from)),
  listObjects: async () => [],
  deleteBatch: () => Promise.reject(new Error("A first commit should delete nothing.")),
});

const session = await (await icechunk.Repository.create(storage)).writableSession("main");
const keys = readdirSync(source, { recursive: true }).filter((key) => statSync(join(source, key)).isFile());
// An array must exist before its chunks.
const isMetadata = (key) => Number(key.endsWith("zarr.json"));
for (const key of keys.sort((a, b) => isMetadata(b) - isMetadata(a) || a.length - b.length))
  await session.store.set(key, readFileSync(join(source, key)));
await session.commit("Add the cube");
process.exit(0);
