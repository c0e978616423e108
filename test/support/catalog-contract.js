import { afterAll, beforeAll, describe, expect, test } from "vitest";

const ring = (w, s, e, n) => [
  [w, s],
  [e, s],
  [e, n],
  [w, n],
  [w, s],
];

/** A STAC item with a rectangle for a footprint, unless `more` gives a geometry. */
export function madeItem(id, collection, bbox, properties, more = {}) {
  return {
    type: "Feature",
    stac_version: "1.0.0",
    id,
    collection,
    bbox,
    geometry: bbox ? { type: "Polygon", coordinates: [ring(...bbox)] } : null,
    properties,
    assets: { data: { href: `http://127.0.0.1/${collection}.zarr#var=v&tidx=${id.length}` } },
    links: [],
    ...more,
  };
}

const scene = (datetime, cloud, platform, path) => ({ datetime, "eo:cloud_cover": cloud, platform, path });

const ITEMS = [
  madeItem("a", "optical", [10, 40, 11, 41], {
    ...scene("2023-12-31T23:59:59Z", 5, "s2a", "alps/a_1.tif"),
    sensor: { bits: 12 },
  }),
  madeItem("b", "optical", [10.5, 40, 11.5, 41], scene("2024-01-01T00:00:00Z", 50, "s2b", "alps/ab1.tif")),
  madeItem("c", "optical", [12, 42, 13, 43], scene("2024-01-15T10:30:00.500Z", 9.5, "s2a", "coast/100%.TIF")),
  madeItem("triangle", "optical", [20, 0, 24, 4], scene("2024-02-29T12:00:00Z", 100, "l8", "it's; --.jp2"), {
    geometry: {
      type: "Polygon",
      coordinates: [
        [
          [20, 0],
          [24, 0],
          [20, 4],
          [20, 0],
        ],
      ],
    },
  }),
  madeItem("fiji", "optical", [179, -18, -179, -16], scene("2024-03-01T22:00:00Z", 0, "l8", "sea/fiji.tif"), {
    geometry: { type: "MultiPolygon", coordinates: [[ring(179, -18, 180, -16)], [ring(-180, -18, -179, -16)]] },
  }),
  madeItem("year", "climate", [0, 30, 30, 60], {
    datetime: null,
    start_datetime: "2022-01-01T00:00:00Z",
    end_datetime: "2022-12-31T23:59:59Z",
  }),
  madeItem("nowhere é'\"", "climate", undefined, { datetime: "2024-01-20T00:00:00Z" }),
];
const NOWHERE = ITEMS[6].id;

export async function found(catalog, query) {
  const items = [];
  for await (const item of catalog.search(query)) items.push(item);
  return items;
}

const idsOf = async (catalog, query) => (await found(catalog, query)).map(({ id }) => id);
const where = (field, op, value) => ({ where: [{ field, op, value }] });
const failsWith = (promise, code) => expect(promise).rejects.toMatchObject({ name: "RasterLensError", code });

const SEARCHES = [
  ["everything", {}, ITEMS.map(({ id }) => id)],
  ["an area", { bbox: [10.9, 40.5, 11.2, 40.6] }, ["a", "b", "year"]],
  ["a point on an edge", { bbox: [10, 40.5, 10, 40.5] }, ["a", "year"]],
  ["inside a footprint", { bbox: [20.5, 0.5, 21, 1] }, ["triangle"]],
  ["inside a bounding box but off the footprint", { bbox: [23, 3, 23.5, 3.5] }, []],
  ["across the antimeridian", { bbox: [170, -20, -170, 50] }, ["fiji"]],
  ["east of the antimeridian", { bbox: [-179.5, -17, -179.2, -16.5] }, ["fiji"]],
  ["the long way round from the antimeridian", { bbox: [-10, -20, 10, -10] }, []],
  ["a whole day", { datetime: "2023-12-31" }, ["a"]],
  ["a month", { datetime: "2024-01" }, ["b", "c", NOWHERE]],
  ["both ends of a range", { datetime: "2023-12-31T23:59:59Z/2024-01-01T00:00:00Z" }, ["a", "b"]],
  ["an instant in another zone", { datetime: "2024-01-01T02:00:00+02:00" }, ["b"]],
  ["an open end", { datetime: "2024-02-29/.." }, ["triangle", "fiji"]],
  ["an open start", { datetime: "../2023-06-01" }, ["year"]],
  ["a day within an item's range", { datetime: "2022-07-01" }, ["year"]],
  ["a collection", { collections: ["climate"] }, ["year", NOWHERE]],
  ["no collections", { collections: [] }, []],
  ["ids", { ids: ["c", "absent", NOWHERE] }, ["c", NOWHERE]],
  ["numbers as numbers", where("eo:cloud_cover", "<", 10), ["a", "c", "fiji"]],
  ["at least", where("eo:cloud_cover", ">=", 50), ["b", "triangle"]],
  ["equal text", where("platform", "=", "s2a"), ["a", "c"]],
  ["unequal, among those that have the field", where("platform", "!=", "s2a"), ["b", "triangle", "fiji"]],
  ["a value of another type", where("platform", ">", 3), []],
  ["one of several", where("platform", "in", ["s2b", "l8"]), ["b", "triangle", "fiji"]],
  ["a pattern", where("path", "like", "alps/a_1%"), ["a", "b"]],
  ["a pattern with escapes", where("path", "like", "%\\_1.tif"), ["a"]],
  ["a pattern, in its own case", where("path", "like", "%.TIF"), ["c"]],
  ["text that looks like SQL", where("path", "=", "it's; --.jp2"), ["triangle"]],
  ["a field that looks like SQL", where("x'); --", "=", 1), []],
  ["a nested property", where("sensor.bits", "=", 12), ["a"]],
  ["the id as a field", where("id", "like", "f%"), ["fiji"]],
  [
    "all at once",
    { bbox: [0, 30, 30, 60], datetime: "2024", collections: ["optical"], ...where("eo:cloud_cover", "<=", 9.5) },
    ["c"],
  ],
  ["archived items", { archived: true }, []],
];

/** Items whose cloud cover is written as text. */
export const TEXT_COVERS = Object.entries({ nine: "9", ten: "10.5", sixty: "60", unknown: "n/a" }).map(([id, cover]) =>
  madeItem(id, "texts", [0, 0, 1, 1], scene("2024-01-01T00:00:00Z", cover, "s2a", id)),
);

/** Checks that a catalog of `TEXT_COVERS` compares and sorts them as numbers. */
export async function expectCoversAsNumbers(catalog) {
  const find = (...test) =>
    idsOf(catalog, { collections: ["texts"], order: ["eo:cloud_cover"], ...where("eo:cloud_cover", ...test) });
  expect(await find("<=", 20)).toEqual(["nine", "ten"]);
  expect(await find("in", [60, 10.5])).toEqual(["ten", "sixty"]);
  expect(await find("=", "9")).toEqual(["nine"]);
}

function reading(catalog) {
  test.each(SEARCHES)("finds and counts %s", async (_, query, ids) => {
    expect((await idsOf(catalog(), query)).sort()).toEqual(ids.toSorted());
    expect(await catalog().count(query)).toBe(ids.length);
  });

  test("lists its collections", async () => {
    expect((await catalog().collections()).map(({ id }) => id).sort()).toEqual(["climate", "optical"]);
  });

  test("gets items by id, each with its location and slice", async () => {
    const { id, collection, bbox, geometry, properties, assets } = ITEMS[0];
    expect(await catalog().get("a")).toMatchObject({
      type: "Feature",
      id,
      collection,
      bbox,
      geometry,
      properties,
      assets,
    });
    expect(await catalog().get("absent")).toBeUndefined();
    expect([await catalog().has(NOWHERE), await catalog().has("absent")]).toEqual([true, false]);
    expect((await catalog().getMany(["fiji", "absent", "a"])).map(({ id }) => id)).toEqual(["fiji", "a"]);
    expect(await catalog().getMany([])).toEqual([]);
  });

  test("orders, then limits", async () => {
    expect(await idsOf(catalog(), { order: ["datetime"] })).toEqual([
      "year",
      "a",
      "b",
      "c",
      NOWHERE,
      "triangle",
      "fiji",
    ]);
    expect(await idsOf(catalog(), { order: ["-datetime"], limit: 2 })).toEqual(["fiji", "triangle"]);
    expect(await idsOf(catalog(), { order: ["-eo:cloud_cover"] })).toEqual([
      "triangle",
      "b",
      "c",
      "a",
      "fiji",
      NOWHERE,
      "year",
    ]);
    expect(await idsOf(catalog(), { order: ["platform", "-id"], limit: 4 })).toEqual(["triangle", "fiji", "c", "a"]);
    expect(await idsOf(catalog(), { limit: 3 })).toHaveLength(3);
    expect(await idsOf(catalog(), { limit: 0 })).toEqual([]);
  });

  test("returns only the chosen fields, though it filters by others", async () => {
    const [item] = await found(catalog(), { fields: ["platform"], ...where("eo:cloud_cover", "=", 50) });
    expect([item.id, item.properties, item.assets]).toEqual([
      "b",
      { datetime: "2024-01-01T00:00:00Z", platform: "s2b" },
      {},
    ]);
    expect((await found(catalog(), { ids: ["b"], fields: ["assets"] }))[0].assets).toEqual(ITEMS[1].assets);
  });

  test("a search can be left early, or cancelled", async () => {
    for await (const _ of catalog().search()) break;
    await expect(found(catalog(), { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: "AbortError" });
    expect(await catalog().count()).toBe(7);
  });

  test("counts by field and through time", async () => {
    const pairs = async (counts) => (await counts).map(({ count, ...key }) => [...Object.values(key), count]);
    expect(await pairs(catalog().countBy("platform"))).toEqual([
      ["l8", 2],
      ["s2a", 2],
      ["s2b", 1],
      [null, 2],
    ]);
    expect(await pairs(catalog().countBy("collection", { datetime: "2024" }))).toEqual([
      ["climate", 1],
      ["optical", 4],
    ]);
    expect(await pairs(catalog().countThroughTime("year"))).toEqual([
      ["2022", 1],
      ["2023", 1],
      ["2024", 5],
    ]);
    expect(await pairs(catalog().countThroughTime("month", { datetime: "2024" }))).toEqual([
      ["2024-01", 3],
      ["2024-02", 1],
      ["2024-03", 1],
    ]);
    expect(await pairs(catalog().countThroughTime("day", { ids: ["a"] }))).toEqual([["2023-12-31", 1]]);
  });

  test("gives the extent in space and time", async () => {
    expect(await catalog().extent({ ids: ["a", "triangle", "year"] })).toEqual({
      bbox: [0, 0, 30, 60],
      interval: ["2022-01-01T00:00:00Z", "2024-02-29T12:00:00Z"],
    });
    expect((await catalog().extent({ ids: ["fiji"] })).bbox).toEqual([179, -18, -179, -16]);
    expect((await catalog().extent({ ids: [NOWHERE] })).bbox).toBeNull();
    expect(await catalog().extent({ datetime: "1999" })).toEqual({ bbox: null, interval: null });
  });

  test.each([
    { bbox: [0, 10, 1, 5] },
    { bbox: [0, 1, 2] },
    { datetime: "2023-02-29" },
    { datetime: "2024/2023" },
    { collections: "optical" },
    { collection: ["optical"] },
    { limit: -1 },
    where("platform", "~", "s"),
  ])("refuses the query %j", (query) => failsWith(found(catalog(), query), "bad-selection"));
}

function writing(catalog) {
  const fresh = (id, cloud = 1) => madeItem(id, "new", [1, 1, 2, 2], scene("2020-01-01T00:00:00Z", cloud, "x", id));

  test("adds and updates", async () => {
    await catalog().add([fresh("n1")]);
    await catalog().update([
      { ...fresh("n1", 77), ...madeItem("n1", "new", [-50, 5, -49, 6], fresh("n1", 77).properties) },
    ]);
    expect((await catalog().get("n1")).properties["eo:cloud_cover"]).toBe(77);
    expect(await idsOf(catalog(), { bbox: [-51, 4, -48, 7] })).toEqual(["n1"]);
    expect(await idsOf(catalog(), { ids: ["n1"], bbox: [1, 1, 2, 2] })).toEqual([]);
  });

  test("archives and restores", async () => {
    await catalog().add([fresh("n2")]);
    await catalog().archive(["n2"]);
    expect([await catalog().has("n2"), await catalog().count({ ids: ["n2"] })]).toEqual([false, 0]);
    expect(await idsOf(catalog(), { archived: true })).toEqual(["n2"]);
    await failsWith(catalog().add([fresh("n2")]), "exists");
    await catalog().restore(["n2"]);
    expect([await catalog().has("n2"), await catalog().count({ archived: true })]).toEqual([true, 0]);
  });

  test("a call that fails changes nothing", async () => {
    await failsWith(catalog().add([fresh("n3"), ITEMS[0]]), "exists");
    await failsWith(catalog().add([fresh("n3"), fresh("n3")]), "exists");
    await failsWith(catalog().add([fresh("n3"), { id: "bare" }]), "corrupt");
    await failsWith(catalog().update([fresh("a"), fresh("n3")]), "not-found");
    await failsWith(catalog().archive(["a", "n3"]), "not-found");
    await failsWith(catalog().restore(["n3"]), "not-found");
    expect(await catalog().getMany(["a", "n3"])).toMatchObject([{ properties: ITEMS[0].properties }]);
  });

  test("a transaction keeps all or nothing", async () => {
    const work = (outcome) => async (writer) => {
      await writer.add([fresh("t1"), fresh("t2")]);
      await writer.archive(["t2", "b"]);
      return outcome();
    };
    const stop = new Error("stop");
    await expect(catalog().transaction(work(() => Promise.reject(stop)))).rejects.toBe(stop);
    expect(await idsOf(catalog(), { ids: ["t1", "t2", "b"] })).toEqual(["b"]);
    expect(await catalog().transaction(work(() => 42))).toBe(42);
    expect(await idsOf(catalog(), { ids: ["t1", "t2", "b"] })).toEqual(["t1"]);
  });
}

/**
 * What every driver must do. `open(items)` is called once, and gives a catalog that holds just those items.
 * `capabilities` are the flags that it should have; the rest must be false.
 */
export function catalogContract(name, open, capabilities = {}) {
  describe(`the catalog contract: ${name}`, () => {
    let catalog;
    beforeAll(async () => {
      catalog = await open(structuredClone(ITEMS));
    }, 120_000);
    afterAll(() => catalog?.close());

    test("has just the capabilities that it names", () => {
      expect(catalog.capabilities).toEqual({ write: false, transactions: false, persistence: false, ...capabilities });
    });
    reading(() => catalog);
    if (capabilities.write) return writing(() => catalog);
    test.each(["add", "update", "archive", "restore", "transaction"])("says that it cannot %s", async (call) => {
      await failsWith(catalog[call]([]), "unsupported");
      await expect(catalog[call]([])).rejects.toThrow(call);
    });
  });
}
