import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { createKeeperOpener } from "../../src/store/kept/kept-source.ts";
import { listParts, makeRoom, readStorageState, writePart } from "../../src/store/kept/storage.ts";

const MIB = 2 ** 20;

/** As much of the Cache API as we use. Node has none. */
function createCaches() {
  const all = new Map();
  return {
    keys: async () => [...all.keys()],
    delete: async (name) => all.delete(name),
    match: async (key, { cacheName }) => all.get(cacheName)?.get(new Request(key).url)?.clone(),
    async open(name) {
      const entries = all.get(name) ?? all.set(name, new Map()).get(name);
      return {
        keys: async () => Array.from(entries.keys(), (url) => new Request(url)),
        put: async (key, response) => void entries.set(new Request(key).url, response),
        delete: async (key) => entries.delete(new Request(key).url),
      };
    },
  };
}

const listAll = async () => listParts((await readStorageState()).sources);

function openKeeper(base, version) {
  const host = { base: new URL(base), findVersion: vi.fn(async () => version), checkRange: async () => {} };
  return { host, keeper: createKeeperOpener()(host) };
}

/** Keeps the bytes 100 to 103 of a file, as a first visit does. */
async function keepRange(address, version) {
  const { keeper } = openKeeper(address);
  await keeper.read(new URL(address));
  keeper.keep(new URL(address), 100, Uint8Array.of(1, 2, 3, 4), version, "");
  await vi.waitFor(async () => expect(await listAll()).toHaveLength(1), 5000);
}

beforeEach(() => vi.stubGlobal("caches", createCaches()));
afterEach(() => vi.unstubAllGlobals());

const VERSION = { etag: '"a"', modified: "Sun, 09 Sep 2001 01:46:40 GMT", size: 9000 };

test.each([
  ["the same version", VERSION, [2, 3]],
  ["a hidden size", { ...VERSION, size: undefined }, [2, 3]],
  ["another ETag", { ...VERSION, etag: '"b"' }, undefined],
  ["another date", { ...VERSION, modified: "Sun, 09 Sep 2001 01:46:41 GMT" }, undefined],
  ["another size", { ...VERSION, size: 9001 }, undefined],
  ["no validator", { size: 9000 }, undefined],
  ["no answer", undefined, undefined],
])("a kept range, when the host gives %s", async (_, now, expected) => {
  const url = new URL("http://127.0.0.1/a.tif");
  await keepRange(url, VERSION);
  const { keeper } = openKeeper(url, now);
  expect(await keeper.read(url, { offset: 103, length: 2 })).toBeUndefined();
  expect(await keeper.read(url)).toBeUndefined();
  expect(await keeper.read(url, { offset: 101, length: 2 })).toEqual(expected && Uint8Array.from(expected));
});

test("an Icechunk chunk is kept with no validator, and is used without a request", async () => {
  const url = new URL("http://127.0.0.1/repository/chunks/1CECHNKREP0F1RSTCMT0");
  await keepRange(url, {});
  const { host, keeper } = openKeeper(url);
  expect(await keeper.read(url, { offset: 100, length: 4 })).toEqual(Uint8Array.of(1, 2, 3, 4));
  expect(host.findVersion).not.toHaveBeenCalled();
});

test("the oldest parts make room for new ones, and a source with none left goes too", async () => {
  for (const fetchedAt of [3, 1, 2]) {
    const part = { source: `source ${fetchedAt}`, path: "/", offset: 0, length: 80 * MIB, version: {}, fetchedAt };
    await writePart(part, new Uint8Array(1));
  }
  expect(await makeRoom(16 * MIB)).toBe(240 * MIB);
  expect(await makeRoom(17 * MIB)).toBe(160 * MIB);
  expect((await readStorageState()).sources).toEqual(["source 3", "source 2"]);
});

test("where storage is forbidden, nothing is found and nothing fails", async () => {
  vi.stubGlobal("caches", { keys: () => Promise.reject(new DOMException("", "SecurityError")) });
  const url = new URL("http://127.0.0.1/a.tif");
  const { keeper } = openKeeper(url, VERSION);
  expect(await keeper.read(url, { offset: 0, length: 1 })).toBeUndefined();
  keeper.keep(url, 0, Uint8Array.of(1), VERSION, "");
  expect(await keeper.read(url, { offset: 0, length: 1 })).toBeUndefined();
});
