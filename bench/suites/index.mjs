// Searches of an index on PostgreSQL, at one million records against 100,000, for the same hits.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { openCatalog } from "../../dist/lib/index.js";
import { startPostgres } from "../../test/interop/postgres.js";
import { compete, printTable, ratio, target } from "../support/tables.mjs";

const SIZES = { small: 100_000, large: 1_000_000 };
const [STEP, LIBRARY_ROUNDS, COMMAND_ROUNDS] = [10_000, 100, 9];
const DRIVES = 10;
const DAY_MS = 86_400_000;

// The first 100,000 are 1,000 tiles, each seen 100 times in 2020 to 2022. Half of the rest are those tiles in earlier
// years, and half are other tiles in the same years, so neither place nor time alone keeps a search small. Each record
// is a copy of a scanned file's, with its own name, fingerprint, time and slightly shifted footprint, on a drive by chance.
// Among the first 100,000 alone, one in a thousand has a note, and one in a thousand is a copy of the one before it.
const LOAD = `
  with numbered as (
    select n, case when n < 550000 then n % 1000 else 1000 + n % 4500 end as tile,
      case when n < 100000 then n / 1000 when n < 550000 then 99 - n / 1000 else (n - 550000) / 4500 end as pass,
      1 + abs(hashint4(n)::bigint) % $3 as device, hashint4(-n) / 2e10 as shift
    from generate_series($1::int, $2::int - 1) as n
  ), placed as (
    select *, (tile / 100 * 4 % 220 - 110 + shift)::float8 as x, (tile % 100 - 50 + shift)::float8 as y,
      timestamptz '2020-01-01Z' + (pass * 240 + tile % 240) * interval '1 hour' as at,
      'tiles/' || tile || '/' || n || '.tif' as path, 'scene-' || md5(n::text) as id,
      case when n < 100000 and n % 1000 = 1 then n - 1 else n end as content,
      case when n < 100000 and n % 1000 = 7 then 'Taken after the landslide' end as note
    from numbered
  )
  insert into rasterlens.items (device, id, collection, area, during, instant, dates, properties, rest)
  select placed.device, placed.id, name, box(point(x, y), point(x + 1.1, y + 1.1)), tstzrange(at, at, '[]'), at,
    jsonb_build_object('datetime', extract(epoch from at) * 1000),
    model.properties || jsonb_build_object('datetime', to_char(at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
      'index:device', name, 'index:path', placed.path, 'index:fingerprint', encode(sha256(content::text::bytea), 'hex'))
      || jsonb_strip_nulls(jsonb_build_object('index:note', placed.note)),
    (model.rest::jsonb || jsonb_build_object('id', placed.id, 'collection', name, 'bbox', array[x, y, x + 1.1, y + 1.1],
      'geometry', jsonb_build_object('type', 'Polygon', 'coordinates',
        array[array[array[x, y], array[x + 1.1, y], array[x + 1.1, y + 1.1], array[x, y + 1.1], array[x, y]]])))::json
  from placed join rasterlens.devices using (device),
    (select * from rasterlens.items where path = 'model.tif' limit 1) as model`;

/** Fills a database, or goes on filling one that an earlier run has kept. */
async function load(server, folder, name, records) {
  const url = await server.create(name);
  const drive = join(folder, "drive");
  mkdirSync(drive, { recursive: true });
  cpSync("test/fixtures/views/utm.tif", join(drive, "model.tif"), { preserveTimestamps: true });
  const [{ isNew }] = await server.query(name, `select to_regclass('rasterlens.items') is null as "isNew"`);
  for (let at = 0; isNew && at < DRIVES; at++)
    execFileSync("dist/lib/cli.js", ["index", drive, "--device", `drive-${at}`, "--db", url]);
  const [{ count }] = await server.query(name, "select count(*)::int from rasterlens.items where id like 'scene-%'");
  for (let done = count; done < records; done += STEP) {
    await server.query(name, LOAD, [done, done + STEP, DRIVES]);
    console.error(`${name}: ${done + STEP} of ${records} records`);
    if (done + STEP === records) await server.query(name, "vacuum analyze");
  }
}

/** Each round asks for another place and time among the first 100,000. */
function createQuery(round, { degrees, days, order }) {
  const [west, south] = [-110 + ((round * 7) % 28), -50 + ((round * 13) % 88)];
  const start = Date.UTC(2020, 0, 20) + ((round * 37) % 600) * DAY_MS;
  const datetime = [start, start + days * DAY_MS].map((ms) => new Date(ms).toISOString()).join("/");
  return { bbox: [west, south, west + degrees, south + degrees], datetime, order };
}

/** Returns a function that makes a search through the library, and returns its hits. */
const searchLibrary =
  (getQuery) =>
  async ({ catalog }, round) => {
    const ids = [];
    for await (const { id } of catalog.search(getQuery(round))) ids.push(id);
    return ids;
  };

const searchCommand =
  (...flags) =>
  ({ url }) => {
    const printed = execFileSync("dist/lib/cli.js", ["search", url, "--json", "--limit", "1000", ...flags], {
      stdio: "pipe",
    });
    return JSON.parse(printed).features.map(({ id }) => id);
  };

const inArea = (shape) => searchLibrary((round) => createQuery(round, shape));
const withText = (text) => searchLibrary(() => ({ where: [{ field: "index:text", op: "like", value: `%${text}%` }] }));

const SEARCHES = [
  ["4° for a month", inArea({ degrees: 4, days: 30 }), LIBRARY_ROUNDS],
  ["4° for a year, latest first", inArea({ degrees: 4, days: 365, order: ["-datetime"] }), LIBRARY_ROUNDS],
  ["10° for three months", inArea({ degrees: 10, days: 90 }), LIBRARY_ROUNDS],
  ["A word, through the library", withText("landslide"), COMMAND_ROUNDS],
  ["`--text` with a word", searchCommand("--text", "landslide"), COMMAND_ROUNDS],
  ["`--text` with a file's path", searchCommand("--text", "tiles/345/12345.tif"), COMMAND_ROUNDS],
  ["`--duplicates`", searchCommand("--duplicates"), COMMAND_ROUNDS],
];

/** Times one kind of search on both indexes in turn, and fails unless they give the same hits. */
async function measure(indexes, [name, search, runs]) {
  const hits = indexes.map(() => []);
  const createContender = (index, at) => async () => {
    const start = performance.now();
    hits[at].push(await search(index, hits[at].length));
    return { ms: performance.now() - start };
  };
  const [small, large] = await compete({ ...indexes.map(createContender) }, { runs });
  const count = hits[0].flat().length;
  if (count === 0 || String(hits[0]) !== String(hits[1])) throw new Error(`${name}: the hits differ.`);
  return { name, meanHits: Math.round(count / runs), small, large };
}

async function compare(server) {
  const open = async (name) => ({ url: server.urlOf(name), catalog: await openCatalog(server.urlOf(name)) });
  const indexes = await Promise.all(Object.keys(SIZES).map(open));
  const rows = [];
  for (const search of SEARCHES) rows.push(await measure(indexes, search));
  await Promise.all(indexes.map(({ catalog }) => catalog.close()));
  const [{ server_version: version }] = await server.query("small", "show server_version");
  const columns = {
    "": ({ name }) => name,
    "Mean hits": ({ meanHits }) => meanHits,
    "100,000 records, ms": ({ small }) => small.ms.toFixed(1),
    "One million, ms": ({ large }) => large.ms.toFixed(1),
  };
  printTable(`Searching an index on PostgreSQL ${version}`, columns, rows);
  return rows.map(({ name, small, large }) =>
    target(`A million records: ${name}`, ratio(large, small), "≤ 2", "× 100,000"),
  );
}

/** `keep` names a folder in which to keep the databases for another run. */
export async function run({ keep }) {
  const folder = keep ? resolve(keep) : mkdtempSync(join(tmpdir(), "rasterlens-"));
  const server = await startPostgres(folder);
  try {
    for (const [name, records] of Object.entries(SIZES)) await load(server, folder, name, records);
    return await compare(server);
  } finally {
    await server.close();
    if (!keep) rmSync(folder, { recursive: true });
  }
}
