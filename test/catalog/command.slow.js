import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { rasterlens } from "../support/command.js";
import { exampleUnder } from "../support/doc-examples.js";
import { scratchFolder } from "../support/fixtures.js";
import { itemCollection, serveApi, writeJson } from "../support/made-catalogs.js";
import { ANSWERS, BURN_RATIO, DATES, expectBurnRatio, reflectance, SCENES, sceneItems } from "../support/scenes.js";
import { serve } from "../support/server.js";

const folder = scratchFolder();
const host = await serve({ "/": SCENES });
const api = await serveApi(sceneItems(host.url), { methods: ["POST"] });
afterAll(() => Promise.all([host.close(), api.close()]));

const LOCAL = "test/fixtures/scenes/collection.json";
const variableAt = async (path) => (await open(path)).variable();
const STORY = ["--bbox", String(ANSWERS.bbox), "--expr", BURN_RATIO];

async function printed(...args) {
  const { code, stdout, stderr } = await rasterlens(args);
  expect(code, stderr).toBe(0);
  return stdout;
}

function documented(heading) {
  const [, ...words] = exampleUnder("how-to/catalogs.md", heading).match(/'[^']*'|\S+/g);
  const paths = { "collection.json": LOCAL, "nbr.tif": join(folder, "nbr.tif") };
  return printed(...words.map((word) => paths[word] ?? word.replaceAll("'", "")));
}

describe("search", () => {
  test("the example in the docs lists scenes", async () => {
    expect(await documented("Search with the command")).toBe(
      "2024-06-21T10:20:10Z  west-2024-06-21  scenes  0% cloud\n2024-06-11T10:20:14Z  east-2024-06-11  scenes  45% cloud\n",
    );
  });

  test("an API that needs a collection says how to list them and name one", async () => {
    const strict = await serveApi(sceneItems(host.url), { needsCollection: true });
    onTestFinished(strict.close);
    expect((await rasterlens(["search", strict.url])).stderr).toMatch(
      /such as scenes.*--collections.*--list-collections/,
    );
    expect(await printed("search", strict.url, "--list-collections")).toBe("scenes\n");
    expect(await printed("search", strict.url, "--collections", "scenes", "--count")).toBe("5\n");
  });

  test.each([
    [["--bbox", "-10,-10,11.996,50", "--where", "id~*-?1", "--count"], { count: 3 }],
    [["--count-by", "day", "--datetime", "../2024-06-01"], [{ period: "2024-06-01", count: 2 }]],
    [["--datetime", "1999"], { type: "FeatureCollection", features: [], numberReturned: 0, links: [] }],
  ])("%j as JSON", async (flags, expected) => {
    expect(JSON.parse(await printed("search", api.url, ...flags, "--json"))).toEqual(expected);
  });

  test("says so when there is nothing to sort by", async () => {
    const noted = async (field) => (await rasterlens(["search", LOCAL, "--sort", field, "--fields", "gsd"])).stderr;
    const [misspelt, known] = await Promise.all(["-cloud", "-eo:cloud_cover"].map(noted));
    expect([misspelt, known]).toEqual([expect.stringContaining('value of "cloud" to sort by'), "5 found.\n"]);
  });

  test("says how to ask for a number that is kept as text", async () => {
    const items = sceneItems(host.url).slice(0, 2);
    items[1].properties["naip:year"] = "2022";
    const path = writeJson(join(folder, "years.json"), itemCollection(items));
    const { stderr } = await rasterlens(["search", path, "--where", "naip:year=2022"]);
    const advised = /--where '(.*)'/.exec(stderr)[1];
    expect(await printed("search", path, "--where", advised)).toContain(items[1].id);
  });

  test.each([
    [[LOCAL, "--bbox", "1,2,3"], "not a bounding box"],
    [[LOCAL, "--datetime", "01/02/2024"], "not a date"],
    [[LOCAL, "--ext", "tif"], "needs an index"],
    [["test/fixtures/scenes/west-2024-06-01/B02.tif"], "not a catalog"],
  ])("%j fails with a message", async (args, words) => {
    const { code, stdout, stderr } = await rasterlens(["search", ...args]);
    expect([code > 0, stdout]).toEqual([true, ""]);
    expect(stderr).toContain(words);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

test("other commands take a catalog as their source", async () => {
  const [place] = ANSWERS.points;
  const source = `${LOCAL}#catalog.datetime=2024-06-11`;
  const csv = await printed("point", source, "--expr", "B08", "--at", `${place.lon},${place.lat}`);
  expect(Number(csv.split(",").at(-1))).toBeCloseTo(reflectance(place)[1], 9);
  expect(await printed("info", source)).toContain("Stack of 2 scenes");
});

describe("stack", () => {
  test("the example in the docs writes the burn ratio that GDAL and numpy give", async () => {
    await documented("Stack scenes into a cube");
    const variable = await variableAt(join(folder, "nbr.tif"));
    expectBurnRatio(await variable.read());
    expect(await variable.labels("time")).toEqual(DATES);
  });

  test("from an API, it opens only the files of the expression's bands", async () => {
    host.log = [];
    await printed("stack", api.url, join(folder, "api.zarr"), ...STORY);
    expectBurnRatio(await (await variableAt(join(folder, "api.zarr"))).read());
    expect(new Set(host.log.map(({ path }) => path.slice(-7, -4)))).toEqual(new Set(["B08", "B12", "SCL"]));
  });

  test("a saved search is a catalog, wherever it is put", async () => {
    const [saved, out] = ["saved.json", "saved.tif"].map((name) => join(folder, name));
    writeFileSync(saved, await printed("search", LOCAL, "--json", "--cloud", "10"));
    const plan = JSON.parse(await printed("stack", saved, out, "--dry-run"));
    expect([plan.labels.time, existsSync(out)]).toEqual([[DATES[0], DATES[2]], false]);
    await printed("stack", saved, out);
    const [place] = ANSWERS.points;
    const { data } = await (await variableAt(out)).sample(place, { band: 3 });
    expect(data).toEqual(data.map((_, at) => Math.fround(reflectance(place)[2 * at])));
    expect(data).toHaveLength(2);
  });

  test("a missing asset fails it, and leaves no file", async () => {
    host.intercept = ({ path }, response) => path.includes("east-2024-06-11/SCL") && response.writeHead(404).end();
    const { code, stderr } = await rasterlens(["stack", api.url, join(folder, "gap.tif"), ...STORY]);
    host.intercept = undefined;
    expect([code, existsSync(join(folder, "gap.tif"))]).toEqual([1, false]);
    expect(stderr).toContain('"SCL" of the scene east-2024-06-11');
  });
});
