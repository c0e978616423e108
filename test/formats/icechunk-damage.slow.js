import fc from "fast-check";
import { Builder } from "flatbuffers";
import { expect, test, vi } from "vitest";
import { open, RasterLensError } from "../../dist/lib/index.js";
import { Manifest } from "../../src/formats/icechunk/files/manifest.ts";
import { openRefFiles } from "../../src/formats/icechunk/refs/ref-files.ts";
import { openRepoInfo } from "../../src/formats/icechunk/refs/repo-info.ts";
import { expectFailure } from "../support/failures.js";
import { casesIn } from "../support/fixtures.js";
import { editContent, findField, findVector, HEADER_BYTES, readRepository } from "../support/icechunk.js";

const SEEDED = { seed: Number(process.env.SEED ?? 21_032), numRuns: Number(process.env.RUNS ?? 300) };
const [v1, v2] = casesIn("icechunk").histories;

// A mutated location could name any host, so nothing here may reach the network.
const realFetch = fetch;
vi.stubGlobal("fetch", (url, init) =>
  /^data:/.test(url) ? realFetch(url, init) : Promise.resolve(new Response(new Uint8Array(90))),
);

const toStore = (files) => ({ name: "test", get: async (key) => files.get(key) });
const read = async (files, name) => (await (await open(files)).variable(name)).read({ time: 0 });
const findPaths = (files, pattern) => [...files.keys()].filter((path) => pattern.test(path));

function withFile(name, path, change) {
  const files = readRepository(name);
  return files.set(path, change(files.get(path)));
}

const editing = (change) => (file) =>
  editContent(file, (content) => {
    change(content);
    return content;
  });

test.each(["layouts-v1", "layouts-v2"])("each metadata file of %s is refused when it is cut short", async (name) => {
  const readAll = async (files) => {
    const dataset = await open(files);
    for (const variableName of dataset.variableNames) {
      const variable = await dataset.variable(variableName);
      // A variable whose coordinates are damaged still opens, with a notice.
      if (variable.notices.some((notice) => notice.includes("damaged")))
        throw new RasterLensError("corrupt", "damaged");
      await Promise.all([variable.read(), variable.labels("time")]);
    }
  };
  for (const path of findPaths(readRepository(name), /^(repo|refs|manifests|snapshots\/(?!1CECHNK))/)) {
    for (const cut of [(file) => file.slice(0, 20), (file) => file.slice(0, -3)])
      await expectFailure(readAll(withFile(name, path, cut)), "corrupt", /damaged/);
  }
});

test("a later version of the specification is refused by its number", () =>
  expectFailure(open(withFile("history-v2", "repo", (file) => file.with(36, 3))), "unsupported", /version 3 of/));

test("a snapshot in the place of another is refused", () => {
  const files = readRepository(v2.path);
  files.set(`snapshots/${v2.last}`, files.get(`snapshots/${v2.first}`));
  return expectFailure(open(files), "corrupt", /holds another snapshot/);
});

test("a small file that decompresses to gigabytes is refused before it is decompressed", () => {
  const runOfZeros = (isLast) => Buffer.of(isLast ? 3 : 2, 0, 0x10, 0);
  const frame = [
    Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, 0x58),
    ...Array(20_000).fill(runOfZeros(false)),
    runOfZeros(true),
  ];
  const bomb = (file) => new Uint8Array(Buffer.concat([file.subarray(0, HEADER_BYTES), ...frame]));
  return expectFailure(open(withFile(v2.path, "repo", bomb)), "limit", /decompresses to over 38 MB/);
});

test("an absurd number of nodes is refused", () => {
  const inflate = editing((content) => content.writeUInt32LE(2 ** 30, findVector(content, 2) - 4));
  return expectFailure(open(withFile(v2.path, `snapshots/${v2.last}`, inflate)), "corrupt", /points outside itself/);
});

test("a repository that its owner has taken offline is refused", () => {
  const builder = new Builder();
  const reason = builder.createString("moving house");
  builder.startObject(3);
  builder.addFieldInt8(0, 2, 0);
  builder.addFieldOffset(2, reason, 0);
  const status = builder.endObject();
  builder.startObject(6);
  builder.addFieldOffset(5, status, 0);
  builder.finish(builder.endObject());
  const files = withFile(v2.path, "repo", (file) => editContent(file, () => builder.asUint8Array()));
  return expectFailure(open(files), "not-found", /taken offline \(moving house\)/);
});

async function openHistory(files) {
  const store = toStore(files);
  return files.has("repo")
    ? openRepoInfo(store, files.get("repo"))
    : openRefFiles(store, files.get("refs/branch.main/ref.json"));
}

test.each([v1, v2])(
  "the pages of $path make up the history that the official library gives",
  async ({ path, last, main }) => {
    const repository = await openHistory(readRepository(path));
    const newer = await repository.readPage(last);
    const older = await repository.readPage(newer.next);
    const expected = main.map(({ id, message, writtenAt }) => ({
      id,
      message,
      date: new Date(writtenAt).toISOString(),
    }));
    expect([...newer.commits, ...older.commits]).toEqual(expected);
    expect(older.next).toBeUndefined();
  },
);

test("a history that is a loop is refused", async () => {
  const beOwnParent = editing((content) => {
    const id = findField(content, 0, 0);
    content.copy(content, findField(content, 0, 1), id, id + 12);
  });
  const first = await openHistory(withFile(v1.path, `snapshots/${v1.last}`, beOwnParent));
  await expect(first.readPage(v1.last)).rejects.toThrow(/history is a loop/);
  const loopMiddleEntry = editing((content) => {
    // The entry in the middle of the list becomes its own parent.
    const start = findVector(content, 4);
    const middle = start + 4 * ((content.readUInt32LE(start - 4) - 1) >> 1);
    content.writeInt32LE((middle - start) / 4, findField(content, middle, 1));
  });
  const second = await openHistory(withFile(v2.path, "repo", loopMiddleEntry));
  const ids = [...v2.main.map(({ id }) => id), v2.trial].sort();
  await expect(second.readPage(ids[(ids.length - 1) >> 1])).rejects.toThrow(/history is a loop/);
});

test("a manifest of a million chunks is searched where it lies", async () => {
  const [path] = findPaths(readRepository("layouts-v2"), /^manifests/);
  const nodeId = new Uint8Array(8).fill(7);
  const builder = new Builder(2 ** 26);
  const addStruct = (field, bytes) => {
    for (const byte of bytes.toReversed()) builder.addInt8(byte);
    builder.addFieldStruct(field, builder.offset(), 0);
  };
  const createVector = (values, add) => {
    builder.startVector(4, values.length, 4);
    for (const value of values.toReversed()) builder[add](value);
    return builder.endVector();
  };
  const location = builder.createString("https://archive.example.org/a.nc");
  // Only the even columns have chunks.
  const refs = Array.from({ length: 1_000_000 }, (_, at) => {
    const index = createVector([Math.floor(at / 1000), 2 * (at % 1000)], "addInt32");
    builder.startObject(6);
    builder.addFieldInt64(2, BigInt(at) * 10_000n, 0n);
    builder.addFieldOffset(0, index, 0);
    builder.addFieldOffset(5, location, 0);
    return builder.endObject();
  });
  const buildFile = (file) =>
    editContent(file, (content) => {
      const refVector = createVector(refs, "addOffset");
      builder.startObject(2);
      addStruct(0, nodeId);
      builder.addFieldOffset(1, refVector, 0);
      const arrays = createVector([builder.endObject()], "addOffset");
      builder.startObject(2);
      addStruct(0, [...content.subarray(findField(content, 0, 0)).subarray(0, 12)]);
      builder.addFieldOffset(1, arrays, 0);
      builder.finish(builder.endObject());
      return builder.asUint8Array();
    });
  const store = toStore(withFile("layouts-v2", path, buildFile));
  const heapBefore = process.memoryUsage().heapUsed;
  const manifest = await Manifest.read(store, path.split("/")[1]);
  expect(await manifest.findChunk(nodeId, [999, 1998])).toMatchObject({ offset: 9_999_990_000 });
  expect(await manifest.findChunk(nodeId, [256, 512])).toMatchObject({ offset: 2_562_560_000 });
  expect(await manifest.findChunk(nodeId, [256, 513])).toBeUndefined();
  expect(process.memoryUsage().heapUsed - heapBefore).toBeLessThan(5 * 2 ** 20);
});

test.each([
  ["layouts-v1", "split"],
  ["layouts-v2", "sharded"],
  ["virtual-v1", "s3"],
  ["virtual-v2", "s3"],
  ["compressed-v2", "heat"],
])("%s with changed bytes gives %s or a RasterLensError", async (name, variable) => {
  const original = readRepository(name);
  const isBinary = (path) => /^(repo|manifests|snapshots)/.test(path);
  const paths = findPaths(original, /^(repo|refs|config|manifests|snapshots\/(?!1CECHNK))/);
  const byte = fc.oneof(fc.constantFrom(0, 1, 127, 255), fc.nat(255));
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat(2 ** 20)), byte), { minLength: 1, maxLength: 8 });
  // A larger file is chosen more often, since it has more to parse.
  const path = fc.oneof(...paths.map((one) => ({ arbitrary: fc.constant(one), weight: original.get(one).length })));
  const property = fc.asyncProperty(path, fc.nat(4), changes, async (changedPath, mode, bytes) => {
    const stored = original.get(changedPath);
    const file = mode > 0 && isBinary(changedPath) ? editContent(stored) : stored.slice();
    for (const [at, value] of bytes) file[at % file.length] = value;
    const files = new Map(original).set(changedPath, file);
    await read(files, variable).catch((error) => expect(error).toBeInstanceOf(RasterLensError));
  });
  await fc.assert(property, SEEDED);
});
