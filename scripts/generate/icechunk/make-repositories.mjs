// Writes test/fixtures/icechunk with the official library. That is not a dependency, so install it in any folder:
//
//   npm install --prefix FOLDER @earthmover/icechunk
//   node scripts/generate/icechunk/make-repositories.mjs FOLDER
//
// Its native build needs a newer glibc than Debian 12's. Every value follows `cellValue`, which the tests repeat.
// cases.json holds what the library itself says about each history.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";

const { Repository, Storage } = createRequire(join(resolve(process.argv[2]), "index.js"))("@earthmover/icechunk");
const OUT = join(import.meta.dirname, "../../../test/fixtures/icechunk");
const [HEIGHT, WIDTH] = [4, 6];
/** The tests put an address on their own host in place of this one. */
const ARCHIVE = "https://archive.example.org/archive.bin";

/** `edition` tells the versions of one slice apart. */
const cellValue = (time, cell, edition = 0) => 1 + 30 * time + cell + 100 * edition;
const slice = (time, edition) =>
  Buffer.from(Array.from({ length: HEIGHT * WIDTH }, (_, at) => cellValue(time, at, edition)));
const json = (value) => Buffer.from(JSON.stringify(value));
const BYTES = { name: "bytes", configuration: { endian: "little" } };

function writeArray(store, path, shape, chunkShape, more) {
  const metadata = {
    zarr_format: 3,
    node_type: "array",
    shape,
    data_type: "uint8",
    chunk_grid: { name: "regular", configuration: { chunk_shape: chunkShape } },
    chunk_key_encoding: { name: "default", configuration: { separator: "/" } },
    fill_value: 0,
    codecs: [BYTES],
    attributes: {},
    dimension_names: ["time", "lat", "lon"],
    ...more,
  };
  return store.set(`${path}/zarr.json`, json(metadata));
}

const writeCube = (store, path, days, more) => writeArray(store, path, [days, HEIGHT, WIDTH], [1, HEIGHT, WIDTH], more);
const writeGroup = (store, key, attributes = {}) =>
  store.set(key, json({ zarr_format: 3, node_type: "group", attributes }));

async function writeCoordinate(store, name, values, units) {
  const more = { data_type: "float64", dimension_names: [name], attributes: { units } };
  await writeArray(store, name, [values.length], [values.length], more);
  await store.set(`${name}/c/0`, Buffer.from(Float64Array.from(values).buffer));
}

const writeTimes = (store, days) => writeCoordinate(store, "time", [...Array(days).keys()], "days since 2024-01-01");

async function writeAxes(store, days) {
  await writeGroup(store, "zarr.json");
  await writeTimes(store, days);
  await writeCoordinate(store, "lat", [15, 5, -5, -15], "degrees_north");
  await writeCoordinate(store, "lon", [-25, -15, -5, 5, 15, 25], "degrees_east");
}

async function create(name, version, config) {
  return Repository.create(await Storage.newLocalFilesystem(join(OUT, name)), config, version);
}

async function commit(repository, branch, message, write) {
  const session = await repository.writableSession(branch);
  await write(session.store);
  return session.commit(message);
}

/** Branches, tags, and a history of more than one page. Only coordinates of up to 16 bytes are inline. */
async function makeHistory(version, noteCount) {
  const name = `history-v${version}`;
  const repository = await create(name, version, { inlineChunkThresholdBytes: 16 });
  for (let note = 1; note <= noteCount; note++)
    await commit(repository, "main", `Note ${note}`, (store) => writeGroup(store, "zarr.json", { note }));
  const first = await commit(repository, "main", "Add two days", async (store) => {
    await writeAxes(store, 2);
    await writeCube(store, "heat", 2);
    for (const time of [0, 1]) await store.set(`heat/c/${time}/0/0`, slice(time));
  });
  for (const tag of ["v1.0", "withdrawn", "été-2024"]) await repository.createTag(tag, first);
  await repository.deleteTag("withdrawn");
  await repository.createBranch("trial", first);
  const trial = await commit(repository, "trial", "Try another calibration", (store) =>
    store.set("heat/c/0/0/0", slice(0, 2)),
  );
  const last = await commit(
    repository,
    "main",
    'Correct the first day <img src=x onerror="alert(1)">',
    async (store) => {
      await writeTimes(store, 4);
      await writeCube(store, "heat", 4);
      await store.set("heat/c/0/0/0", slice(0, 1));
      await store.set("heat/c/3/0/0", slice(3));
    },
  );
  const main = (await repository.ancestry({ branch: "main" })).map(({ id, message, writtenAt }) => ({
    id,
    message,
    writtenAt,
  }));
  // Version 2 lists its history in one file, so the snapshots that no test opens can go.
  const kept = [first, trial, last, main.at(-1).id];
  for (const id of version === 2 ? readdirSync(join(OUT, name, "snapshots")) : [])
    if (!kept.includes(id)) rmSync(join(OUT, name, "snapshots", id));
  return { path: name, first, trial, last, main };
}

/** A shard of two days, with its index at the end and no checksum. */
function createShard() {
  const size = BigInt(HEIGHT * WIDTH);
  return Buffer.concat([slice(0), slice(1), Buffer.from(BigUint64Array.of(0n, size, size, size).buffer)]);
}

function writeShardedCube(store, path) {
  const configuration = {
    chunk_shape: [1, HEIGHT, WIDTH],
    codecs: [BYTES],
    index_codecs: [BYTES],
    index_location: "end",
  };
  return writeArray(store, path, [4, HEIGHT, WIDTH], [2, HEIGHT, WIDTH], {
    codecs: [{ name: "sharding_indexed", configuration }],
  });
}

/** Split manifests, inline chunks, shards and a nested group. */
async function makeLayouts(version) {
  const split_sizes = [[{ name_matches: { regex: "split" } }, [{ condition: { Axis: 0 }, num_chunks: 2 }]]];
  const repository = await create(`layouts-v${version}`, version, {
    inlineChunkThresholdBytes: 64,
    manifest: { splitting: { split_sizes } },
  });
  await commit(repository, "main", "Add every layout", async (store) => {
    await writeAxes(store, 4);
    await writeGroup(store, "ocean/zarr.json");
    for (const path of ["split", "ocean/inline"]) {
      await writeCube(store, path, 4);
      for (const time of [0, 1, 2, 3]) await store.set(`${path}/c/${time}/0/0`, slice(time));
    }
    await writeCube(store, "empty", 4);
    await writeShardedCube(store, "sharded");
    await store.set("sharded/c/0/0/0", createShard());
  });
}

/** One array for each kind of location. All are ranges of archive.bin, which is 10 other bytes and then a shard. */
async function makeVirtual(version) {
  const service = (type, field0) => ({ type, field0 });
  const containers = [
    { urlPrefix: "s3://west/", store: service("S3", { region: "us-west-2" }) },
    {
      urlPrefix: "s3://campus/",
      store: service("S3Compatible", { endpointUrl: "https://minio.example.org" }),
    },
    { urlPrefix: "az://box/", store: service("Azure", { account: "lab" }) },
  ];
  const virtualChunkContainers = Object.fromEntries(containers.map((container) => [container.urlPrefix, container]));
  const repository = await create(`virtual-v${version}`, version, { virtualChunkContainers });
  await repository.saveConfig();
  const refs = {
    plain: [ARCHIVE],
    etag: [ARCHIVE, '"1700000000000"'],
    dated: [ARCHIVE, undefined, new Date(1_700_000_000_000)],
    s3: ["s3://west/a%20b/archive.bin"],
    campus: ["s3://campus/archive.bin"],
    gs: ["gs://east/archive.bin"],
    azure: ["az://box/archive.bin"],
    ...(version === 2 && { relative: ["vcc://campus/deep/archive.bin"] }),
  };
  await commit(repository, "main", "Refer to the archive", async (store) => {
    await writeAxes(store, 2);
    for (const [path, [location, etag, date]] of Object.entries(refs)) {
      await writeCube(store, path, 2);
      for (const time of [0, 1])
        await store.setVirtualRef(`${path}/c/${time}/0/0`, location, 10 + 24 * time, 24, etag, date, false);
    }
    await writeShardedCube(store, "sharded");
    await store.setVirtualRef("sharded/c/0/0/0", ARCHIVE, 10, createShard().length, null, null, false);
  });
}

/** Locations that are compressed with a dictionary. They differ enough to need each of its tables. */
async function makeCompressed() {
  const manifest = { virtual_chunk_location_compression: { min_num_chunks: 10 } };
  const repository = await create("compressed-v2", 2, { manifest });
  const locations = Array.from({ length: 120 }, (_, day) => {
    const run = (day * 2654435761).toString(36).repeat(1 + (day % 7 === 0 ? day % 40 : 0));
    return `https://archive.example.org/sea-surface-temperature/v2.1/${2000 + (day % 24)}/oisst-avhrr-${run}.${day}.nc`;
  });
  await commit(repository, "main", "Refer to many files", async (store) => {
    await writeAxes(store, locations.length);
    await writeCube(store, "heat", locations.length);
    const chunks = locations.map((location, day) => ({ index: [day, 0, 0], location, offset: 10, length: 24 }));
    await store.setVirtualRefs("/heat", chunks, false);
  });
  return locations;
}

rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT, { recursive: true });
writeFileSync(join(OUT, "archive.bin"), Buffer.concat([Buffer.alloc(10, 255), createShard()]));
const histories = [await makeHistory(1, 10), await makeHistory(2, 52)];
for (const version of [1, 2]) await Promise.all([makeLayouts(version), makeVirtual(version)]);
writeFileSync(join(OUT, "cases.json"), `${JSON.stringify({ histories, locations: await makeCompressed() })}\n`);
// A reader needs neither of these folders.
for (const name of readdirSync(OUT).filter((path) => /-v\d$/.test(path)))
  for (const folder of ["transactions", "overwritten"])
    rmSync(join(OUT, name, folder), { recursive: true, force: true });
