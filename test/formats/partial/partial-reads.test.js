import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { estimateCost, exportVariable, expression, open, series } from "../../../dist/lib/index.js";
import { scratchFolder } from "../../support/fixtures.js";
import { steps, zipOf } from "../../support/made-data.js";
import {
  BLOSC,
  bloscChunk,
  COLUMNS,
  LEVELS,
  levelValue,
  levelValues,
  plainChunk,
  ROWS,
  writeLevels,
} from "../../support/made-levels.js";
import { serve } from "../../support/server.js";

const blockCount = Math.ceil(plainChunk.length / bloscChunk.readUInt32LE(8));

function edit(chunk, change) {
  const copy = Buffer.from(chunk);
  change(copy);
  return copy;
}

/** Stores the inner blocks from last to first. A writer with several threads may store them in any order. */
function reverseBlocks(chunk) {
  const starts = [...steps(blockCount, 16, 4).map((at) => chunk.readUInt32LE(at)), chunk.length];
  return edit(chunk, (copy) => {
    for (let block = blockCount - 1, at = starts[0]; block >= 0; block--) {
      copy.writeUInt32LE(at, 16 + 4 * block);
      at += chunk.copy(copy, at, starts[block], starts[block + 1]);
    }
  });
}

/** What c-blosc writes for values that do not compress: a header with the flag 2, and the values. */
const copiedChunk = edit(Buffer.concat([bloscChunk.subarray(0, 16), plainChunk]), (copy) => {
  copy[2] |= 2;
  copy.writeUInt32LE(copy.length, 12);
});
const withCrc = Buffer.concat([Buffer.from(Uint32Array.of(crc32(plainChunk)).buffer), plainChunk]);

const SOUND = {
  plain: [null, plainChunk],
  blosc: [BLOSC, bloscChunk],
  reversed: [BLOSC, reverseBlocks(bloscChunk)],
  copied: [BLOSC, copiedChunk],
};
const DAMAGED = {
  shortPlain: [null, plainChunk.subarray(0, -1)],
  longPlain: [null, copiedChunk],
  shortBlosc: [BLOSC, bloscChunk.subarray(0, -1)],
  shortHeader: [BLOSC, bloscChunk.subarray(0, 10)],
  wrongSize: [BLOSC, edit(bloscChunk, (copy) => copy.writeUInt32LE(plainChunk.length - 4, 4))],
  tinyBlocks: [BLOSC, edit(bloscChunk, (copy) => copy.writeUInt32LE(16, 8))],
  offsetPastEnd: [BLOSC, edit(bloscChunk, (copy) => copy.writeUInt32LE(2 ** 31, 40))],
  sharedOffset: [BLOSC, edit(bloscChunk, (copy) => copy.copy(copy, 16, 20, 24))],
  wrongChecksum: [{ id: "crc32" }, edit(withCrc, (copy) => copy[copy.length - 1]++)],
};

const made = scratchFolder();
writeLevels(join(made, "sound.zarr"), SOUND);
writeLevels(join(made, "damaged.zarr"), DAMAGED);
const host = await serve({ "/": made });
afterAll(() => host.close());

async function openArray(name, path = "sound.zarr", from = host) {
  const variable = await (await open(`${from.url}/${path}`)).variable(name);
  from.log = [];
  return variable;
}

async function serveWith(quirks) {
  const other = await serve({ "/": made }, quirks);
  onTestFinished(() => other.close());
  return other;
}

const countBytes = (part, from = host) => from.requestsFor(part).reduce((total, { bytes }) => total + bytes, 0);
const isSame = ({ data }, wanted) =>
  Buffer.from(data.buffer, data.byteOffset, data.byteLength).equals(Buffer.from(wanted.buffer));
const readsLevel = async (variable, level) =>
  isSame(await variable.read({ time: 0, level }), levelValues([level, level + 1]));
const ranges = (size, longest) =>
  fc.tuple(fc.nat(size - 1), fc.nat(longest - 1)).map(([start, more]) => [start, Math.min(size, start + more + 1)]);

describe.each(Object.entries(SOUND))("a %s chunk of 37 levels", (name, [compressor, chunk]) => {
  test("gives one level for a tenth of its bytes, as the estimate says, and then a cell of it for none", async () => {
    const selection = { time: 0, level: 20 };
    const cost = await estimateCost(await openArray(name), { selection });
    const variable = await openArray(name);
    expect(await readsLevel(variable, 20)).toBe(true);
    const { data } = await variable.sample({ lon: -63.2, lat: 30.7 }, selection);
    expect([...data]).toEqual([levelValue(20, 2, 1)]);
    expect(countBytes(`/${name}/`)).toBeLessThan(chunk.length / 10);
    expect([cost.bytes, host.requestsFor(`/${name}/`).length]).toEqual([countBytes(`/${name}/`), compressor ? 2 : 1]);
  });

  test("gives the right values in any window", async () => {
    const property = fc.asyncProperty(
      ranges(LEVELS, 4),
      ranges(ROWS, 90),
      ranges(COLUMNS, 300),
      async (level, lat, lon) =>
        isSame(await (await openArray(name)).read({ time: 1, level, lat, lon }), levelValues(level, lat, lon)),
    );
    await fc.assert(property, {
      seed: 1,
      numRuns: 6,
      examples: [
        [
          [36, 37],
          [127, 128],
          [255, 256],
        ],
      ],
    });
  });

  test("is one request when most of it is read", async () => {
    await (await openArray(name)).read({ time: 0, level: [0, 20] });
    expect(host.requestsFor(`/${name}/`).map(({ range }) => range)).toEqual([undefined]);
  });
});

describe.each(["plain", "blosc"])("parts of a %s chunk", (name) => {
  const [, chunk] = SOUND[name];

  test("serve a point series and an export", async () => {
    const variable = await openArray(name);
    const { rows } = await series(variable, { lon: -63.2, lat: 30.7 }, { selection: { level: 9 } });
    expect(rows.map((row) => row[name] ?? row.value)).toEqual([levelValue(9, 2, 1), levelValue(9, 2, 1)]);
    const path = join(made, `${name}-level.zarr`);
    await exportVariable(variable, path, { selection: { time: 0, level: 30 } });
    expect(countBytes(`/${name}/`)).toBeLessThan(chunk.length / 5);
    expect(isSame(await (await (await open(path)).variable(name)).read(), levelValues([30, 31]))).toBe(true);
  });

  test("serve one level of an expression", async () => {
    const { data } = await (await expression(await openArray(name), `${name} + 1`)).read({ time: 0, level: 9 });
    expect([data.length, data[COLUMNS + 3]]).toEqual([ROWS * COLUMNS, levelValue(9, 1, 3) + 1]);
    expect(countBytes(`/${name}/`)).toBeLessThan(chunk.length / 10);
  });

  test("are read from a zip and through references", async () => {
    const metadata = readFileSync(join(made, "sound.zarr/.zmetadata"));
    const documents = Object.entries(JSON.parse(metadata).metadata).filter(([key]) => /^\.|^(plain|blosc)/.test(key));
    const files = documents.map(([key, document]) => [key, JSON.stringify(document)]);
    const zip = zipOf([[`${name}/0.0.0.0`, chunk], ...files]);
    writeFileSync(join(made, `${name}.zip`), zip);
    const reference = [`${name}.zip`, zip.indexOf(chunk.subarray(0, 64)), chunk.length];
    const refs = { ...Object.fromEntries(files), [`${name}/0.0.0.0`]: reference };
    writeFileSync(join(made, `${name}.json`), JSON.stringify({ version: 1, refs }));
    for (const path of [`${name}.zip`, `${name}.json`]) {
      expect(await readsLevel(await openArray(name, path), 11)).toBe(true);
      expect(countBytes(".zip")).toBeLessThan(chunk.length / 10);
    }
  });

  test("are read from an inner chunk of a Zarr v3 shard", async () => {
    const shape = [2, LEVELS, ROWS, COLUMNS];
    const bytes = { name: "bytes", configuration: { endian: "little" } };
    const codecs = [bytes, ...(name === "blosc" ? [{ name, configuration: { cname: "lz4" } }] : [])];
    const configuration = { chunk_shape: shape.with(0, 1), codecs, index_codecs: [bytes] };
    const index = BigInt64Array.from([3, chunk.length, -1, -1], BigInt);
    const folder = join(made, `${name}-shard.zarr`);
    mkdirSync(folder);
    writeFileSync(join(folder, "0.0.0.0"), Buffer.concat([Buffer.alloc(3), chunk, Buffer.from(index.buffer)]));
    const document = {
      zarr_format: 3,
      node_type: "array",
      shape,
      dimension_names: ["time", "level", "y", "x"],
      data_type: "float32",
      fill_value: 7,
      chunk_grid: { name: "regular", configuration: { chunk_shape: shape } },
      chunk_key_encoding: { name: "v2" },
      codecs: [{ name: "sharding_indexed", configuration }],
    };
    writeFileSync(join(folder, "zarr.json"), JSON.stringify(document));
    const variable = await openArray(undefined, `${name}-shard.zarr`);
    expect(await readsLevel(variable, 36)).toBe(true);
    expect([...(await variable.read({ time: 1, level: 1, y: 0, x: 0 })).data]).toEqual([7]);
    expect(countBytes("/0.0.0.0")).toBeLessThan(chunk.length / 10);
  });

  test("take one download from a host that ignores Range", async () => {
    const other = await serveWith({ ranges: false });
    const variable = await openArray(name, "sound.zarr", other);
    expect(await Promise.all([3, 20, 30].map((level) => readsLevel(variable, level)))).toEqual([true, true, true]);
    expect(other.requestsFor(`/${name}/`)).toHaveLength(1);
  });

  test("come from a host that hides Content-Range and answers 403 for a missing chunk", async () => {
    writeLevels(join(made, `${name}-gap.zarr`), { [name]: SOUND[name] });
    rmSync(join(made, `${name}-gap.zarr/${name}/1.0.0.0`));
    const other = await serveWith({ hasContentRange: false, absent: 403 });
    const variable = await openArray(name, `${name}-gap.zarr`, other);
    expect(await readsLevel(variable, 3)).toBe(true);
    expect(new Set((await variable.read({ time: 1, level: 3 })).data).size).toBe(1);
    expect(countBytes(`/${name}/`, other)).toBeLessThan(chunk.length / 10);
  });

  test("are not mixed with those of a chunk that has replaced it", async () => {
    writeLevels(join(made, `${name}-changing.zarr`), { [name]: SOUND[name] });
    const variable = await openArray(name, `${name}-changing.zarr`);
    await variable.read({ time: 0, level: 3 });
    writeFileSync(join(made, `${name}-changing.zarr/${name}/0.0.0.0`), copiedChunk);
    await expect(variable.read({ time: 0, level: 9 })).rejects.toMatchObject({ code: "changed" });
  });
});

test("many points in an uncompressed chunk take few requests", async () => {
  const points = steps(60, 0, 1).map((at) => ({ lon: at, lat: at - 30 }));
  await series(await openArray("plain"), points, { selection: { time: 0, level: [0, 8] } });
  expect(host.requestsFor("/plain/").length).toBeLessThan(5);
});

test.each(Object.keys(DAMAGED))("a chunk with the fault %s is corrupt, whichever level is read", async (name) => {
  for (const from of [host, await serveWith({ hasContentRange: false })]) {
    const variable = await openArray(name, "damaged.zarr", from);
    await expect(variable.read({ time: 0, level: 0 })).rejects.toMatchObject({ code: "corrupt" });
  }
});
