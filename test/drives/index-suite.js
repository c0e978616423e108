import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { createCatalog } from "../../src/catalog/catalog.ts";
import { openDatabase } from "../../src/drives/db/open-database.ts";
import { createPostgresDriver } from "../../src/drives/postgres-driver.ts";
import { catalogContract, expectCoversAsNumbers, madeItem, TEXT_COVERS } from "../support/catalog-contract.js";
import { scanSuite } from "./scan-suite.js";
import { storedSuite } from "./stored-suite.js";

/** A new index for the tests of one file or block: its `address`, and its open `database` and `catalog`. */
export function useIndex(newAddress) {
  const index = {};
  beforeAll(async () => {
    index.address = await newAddress();
    index.database = await openDatabase(index.address, { create: true });
    index.catalog = createCatalog(createPostgresDriver(index.database));
  }, 180_000);
  afterAll(() => index.database.close());
  return index;
}

/** What must hold on both databases. `newAddress` gives a place for an index, once, and `ownSuite` adds tests. */
export function indexSuite(name, newAddress, ownSuite) {
  describe(name, () => {
    const index = useIndex(newAddress);
    const filled = async (items) => {
      const catalog = createCatalog(createPostgresDriver({ ...index.database, close() {} }));
      await catalog.add(items);
      return catalog;
    };
    catalogContract(name, filled, { write: true, transactions: true, persistence: true });
    describe("items that a program adds", () => {
      async function add(items) {
        await index.catalog.add(items);
        onTestFinished(() => index.catalog.archive(items.map(({ id }) => id)));
        return index.catalog;
      }
      test("cloud cover that is written as text is a number", async () =>
        expectCoversAsNumbers(await add(TEXT_COVERS)));
      test("a date with microseconds is found by itself and by its day", async () => {
        const datetime = "1999-06-01T23:59:59.999876Z";
        const catalog = await add([madeItem("exact", "texts", [0, 0, 1, 1], { datetime })]);
        const where = [{ field: "datetime", op: "=", value: datetime }];
        const queries = [{ datetime }, { datetime: "1999-06-01" }, { where }, { datetime: "1999-06-02" }];
        expect(await Promise.all(queries.map((query) => catalog.count(query)))).toEqual([1, 1, 1, 0]);
      });
    });
    scanSuite(index);
    ownSuite(index);
    storedSuite(index);
  });
}
