import fc from "fast-check";
import { expect, test } from "vitest";
import { createCatalog } from "../../src/catalog/catalog.ts";
import { createMemoryDriver } from "../../src/catalog/drivers/memory.ts";
import { found, madeItem } from "../support/catalog-contract.js";

const seed = Number(process.env.SEED ?? 1);
const value = fc.constantFrom(0, 1, 9.5, 10, -2e-9, "", "a", "B", "b", "é", "10", "a\\", "%", true, false);
const field = fc.constantFrom("p", "q", "n.x", "id", "index:path", "datetime", "created");
const day = fc.integer({ min: 1, max: 9 }).map((at) => `2020-01-0${at}`);
const time = fc
  .tuple(day, fc.constantFrom("T00:00:00Z", "T01:00:00+02:00", "T12:00:00.001Z"))
  .map((parts) => parts.join(""));
const bbox = fc
  .tuple(
    fc.constantFrom(-180, -175, -10, 0, 5, 170, 180),
    fc.integer({ min: -3, max: 3 }),
    fc.constantFrom(-180, -170, 0, 5, 175, 180),
  )
  .map(([west, row, east]) => [west, 10 * row, east, 10 * row + 10]);
const properties = fc.record(
  {
    p: value,
    q: fc.oneof(value, fc.constantFrom(null, [1], {})),
    n: fc.record({ x: value }),
    "n.x": value,
    "index:path": value.map(String),
    datetime: time,
    created: time,
  },
  { requiredKeys: [], noNullPrototype: true },
);
const condition = fc.oneof(
  fc.record({ field, op: fc.constantFrom("=", "!=", "<", "<=", ">", ">="), value: fc.oneof(value, time) }),
  fc.record({ field, op: fc.constant("in"), value: fc.array(fc.oneof(value, time), { maxLength: 3 }) }),
  fc.record({ field, op: fc.constant("like"), value: fc.constantFrom("%", "_", "a%", "\\%", "a\\", "%1%") }),
);
const filter = fc.record({ bbox, datetime: day, where: fc.array(condition, { maxLength: 1 }) }, { requiredKeys: [] });
const order = fc.array(
  fc.tuple(fc.constantFrom("", "-"), field).map((parts) => parts.join("")),
  { minLength: 1, maxLength: 2 },
);

export function querySuite(index, runs = 60) {
  test("a search for text finds any part of any string, however JSON would escape it", async () => {
    const texts = ['Say "Flood"', "C:\\Data\\flood", "two\nlines", "100% of_it", "Überflutung", "plain flood"];
    await index.catalog.add(texts.map((text, at) => madeItem(`text${at}`, "texts", undefined, { deep: [{ text }] })));
    for (const part of ['y "fl', ":\\data", "o\nl", "0% ", "f_i", "berflut", "FLOOD", "deep", "o\\nl"]) {
      const where = [{ field: "index:text", op: "like", value: `%${part.replace(/[%_\\]/g, "\\$&")}%` }];
      const hits = await found(index.catalog, { collections: ["texts"], where, order: ["id"] });
      const expected = texts.filter((text) => text.toLowerCase().includes(part.toLowerCase()));
      expect(
        hits.map(({ properties }) => properties.deep[0].text),
        part,
      ).toEqual(expected);
    }
  });

  test("random searches, several pages long, give what the catalog in memory does", async () => {
    const items = fc
      .sample(fc.tuple(bbox, properties), { seed, numRuns: 300 })
      .map(([box, given], at) =>
        madeItem(`${"aB_"[at % 3]}${at}`, "random", at % 20 ? box : undefined, given, { geometry: null }),
      );
    const memory = createCatalog(createMemoryDriver());
    for (const catalog of [memory, index.catalog]) await catalog.add(items);
    const agrees = fc.asyncProperty(filter, order, field, async (given, order, by) => {
      const query = { ...given, collections: ["random"] };
      const answers = async (catalog) => [
        (await found(catalog, { ...query, order })).map(({ id }) => id),
        await catalog.countBy(by, query),
        await catalog.countThroughTime("day", query),
        (await catalog.extent(query)).interval,
      ];
      expect(await answers(index.catalog)).toEqual(await answers(memory));
    });
    await fc.assert(agrees, { seed, numRuns: Number(process.env.RUNS ?? runs) });
  });

  test("a transaction may read the catalog, which does not yet show its changes", async () => {
    await index.catalog.transaction(async (writer) => {
      await writer.add([
        madeItem("pending", "late", [0, 0, 1, 1], {}, { assets: { zz: { href: "z" }, a: { href: "a" } } }),
      ]);
      expect(await index.catalog.has("pending")).toBe(false);
    });
    expect(Object.keys((await index.catalog.get("pending")).assets)).toEqual(["zz", "a"]);
  });

  test("of two transactions that add one id, the later keeps nothing", async () => {
    const item = (id) => madeItem(id, "late", [0, 0, 1, 1], {});
    const later = index.catalog.transaction(async (writer) => {
      await writer.add([item("beside"), item("contested")]);
      await index.catalog.add([item("contested")]);
    });
    await expect(later).rejects.toMatchObject({ code: "exists" });
    expect(await index.catalog.has("beside")).toBe(false);
  });
}
