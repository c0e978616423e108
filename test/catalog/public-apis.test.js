// The mock in made-catalogs.js follows the source of stac-fastapi-pgstac, pgstac and planetary-computer-apis.
import { describe, expect, onTestFinished, test } from "vitest";
import { open, openCatalog, stack } from "../../dist/lib/index.js";
import { found, madeItem } from "../support/catalog-contract.js";
import { Refusal, serveApi } from "../support/made-catalogs.js";
import { usePublicHosts } from "../support/public-hosts.js";
import { ANSWERS, reflectance, SCENES, sceneItems } from "../support/scenes.js";

const startHost = usePublicHosts();
const [QUERY, SORT, CQL2] = [["item-search#query"], ["item-search#sort"], ["item-search#filter", "cql2-json"]];
const onDay = (day) => ({ datetime: new Date(Date.UTC(2020, 0, day)).toISOString() });
const findIds = async (catalog, query) => (await found(catalog, query)).map(({ id }) => id);

async function startApi(items, options) {
  const api = await serveApi(items, { methods: ["GET", "POST"], ...options });
  onTestFinished(api.close);
  return [api, await openCatalog(api.url, options?.opening)];
}

describe("a box across the antimeridian", () => {
  const bbox = [170, -20, -170, -10];
  const boxes = { west: [175, -15, 176, -14], both: [179, -15, -179, -14], east: [-176, -15, -175, -14] };
  // Each day has a scene, in turn west of the antimeridian, across it, and east of it.
  const items = Array.from({ length: 240 }, (_, day) => {
    const [side, box] = Object.entries(boxes)[day % 3];
    return madeItem(`${side}-${day}`, "c", box, onDay(day), { geometry: null });
  });
  const ids = items.map(({ id }) => id);
  const brazil = madeItem("brazil", "c", [-50, -15, -49, -14], onDay(5));

  test.each([
    ["sorts", { extensions: SORT }],
    ["does not sort", {}],
    ["has no search", { methods: [] }],
  ])("finds, sorts and counts each scene once on a server that %s", async (_, options) => {
    const [, catalog] = await startApi([brazil, ...items], { pageSize: 50, ...options });
    expect((await findIds(catalog, { bbox })).sort()).toEqual(ids.toSorted());
    expect(await findIds(catalog, { bbox, order: ["datetime"] })).toEqual(ids);
    expect(await findIds(catalog, { bbox, order: ["-datetime"], limit: 7 })).toEqual(ids.slice(-7).reverse());
    expect(await catalog.count({ bbox })).toBe(240);
  });

  test("takes one page of each half for the first results, which come from both", async () => {
    const [api, catalog] = await startApi(items.toReversed(), { pageSize: 50 });
    expect(await findIds(catalog, { bbox, limit: 4 })).toEqual(ids.slice(-4).reverse());
    const sent = api.searches().map(({ search }) => new URLSearchParams(search).get("bbox"));
    expect(sent.sort()).toEqual(["-180,-20,-170,-10", "170,-20,180,-10"]);
  });
});

describe("one of several values", () => {
  const items = ["a", "b", "c"].map((platform, gsd) =>
    madeItem(platform, "c", [0, 0, 1, 1], { ...onDay(1), platform, gsd }),
  );
  const where = [
    { field: "platform", op: "in", value: ["a", "c"] },
    { field: "gsd", op: ">", value: 0 },
  ];
  const compare = (op, property, value) => ({ op, args: [{ property }, value] });
  const withGsd = (test) => ({
    "filter-lang": "cql2-json",
    filter: { op: "and", args: [test, compare(">", "gsd", 0)] },
  });

  test.each([
    ["is tested here, if the server has only the Query extension", QUERY, { query: { gsd: { gt: 0 } } }],
    [
      "is an `or` in Basic CQL2",
      [...QUERY, ...CQL2],
      withGsd({ op: "or", args: [compare("=", "platform", "a"), compare("=", "platform", "c")] }),
    ],
    [
      "is an `in` where the server has that",
      [...QUERY, ...CQL2, "advanced-comparison-operators"],
      withGsd(compare("in", "platform", ["a", "c"])),
    ],
  ])("%s", async (_, extensions, sent) => {
    const [api, catalog] = await startApi(items, { extensions });
    expect(await findIds(catalog, { where })).toEqual(["c"]);
    expect(api.searches().map(({ body }) => body)).toEqual([{ ...sent, limit: 100 }]);
    expect(await catalog.count({ where })).toBe(1);
  });
});

test.each([
  [400, { code: "InvalidQueryParameter", description: "No such field." }, 'It says: "No such field."'],
  [400, { detail: [{ loc: ["body", "limit"], msg: "Too large" }], body: {} }, 'It says: "body.limit: Too large"'],
  [422, "Bad\r\n\u001b[31m date", 'It says: "Bad [31m date"'],
  [401, { message: "The token s3cret-token has lapsed" }, 'It says: "The token … has lapsed"'],
  [400, "<html><body>Bad Request</body></html>", "Check the address."],
  [400, "x".repeat(5000), `"${"x".repeat(400)}…"`],
])("a refusal with %i gives the server's reason: %#", async (status, body, ending) => {
  const [api, catalog] = await startApi([], { opening: { headers: { authorization: "Bearer s3cret-token" } } });
  api.alter = () => new Refusal(status, body);
  const { message } = await found(catalog).catch((error) => error);
  expect(message.slice(-ending.length)).toBe(ending);
});

test("collections are read only as far as a call needs them", async () => {
  const names = [..."abcdefg"];
  const items = names.map((name) => madeItem(name, name, [0, 0, 1, 1], onDay(1)));
  const [api, catalog] = await startApi(items, { methods: [] });
  expect(await findIds(catalog, { collections: ["c"] })).toEqual(["c"]);
  expect(api.log.filter(({ path }) => path === "/collections")).toHaveLength(2);
  expect((await catalog.collections()).map(({ id }) => id)).toEqual(names);
});

test("Planetary Computer asks for a collection, whose scenes are then stacked with one token", async () => {
  const base = "https://planetarycomputer.microsoft.com/api/stac/v1";
  const items = sceneItems("https://account.blob.core.windows.net/scenes");
  const { B08 } = items[0].assets;
  B08.href = B08.href.replace("https://account.blob.core.windows.net/", "abfs://");
  B08["xarray:storage_options"] = { account_name: "account" };
  const api = await serveApi(items, {
    needsCollection: true,
    base,
  });
  onTestFinished(api.close);
  const answer = ({ path, search }, response) => {
    const expiry = new Date(Date.now() + 3_600_000).toISOString();
    if (path.startsWith("/api/sas/")) return response.end(JSON.stringify({ token: "sig=s", "msft:expiry": expiry }));
    return fetch(api.url + path + search).then(async (reply) =>
      response.writeHead(reply.status, { "content-type": reply.headers.get("content-type") }).end(await reply.text()),
    );
  };
  const service = await startHost("planetarycomputer.microsoft.com", {}, { intercept: answer });
  const needToken = ({ search }, response) => search === "?sig=s" || response.writeHead(409).end();
  await startHost("account.blob.core.windows.net", { "/scenes/": SCENES }, { intercept: needToken });

  const catalog = await openCatalog(base);
  const advice = { code: "bad-selection", message: expect.stringMatching(/such as scenes.*collection is required/) };
  for (const call of [() => found(catalog), () => catalog.count(), async () => (await open(base)).variable()])
    await expect(call()).rejects.toMatchObject(advice);
  const [place] = ANSWERS.points;
  const cube = await stack(catalog, { collections: ["scenes"], assets: ["nir"] });
  expect([...(await cube.sample(place)).data]).toEqual(reflectance(place).map((value) => expect.closeTo(value, 6)));
  expect(service.requestsFor("/token/").map(({ path }) => path)).toEqual(["/api/sas/v1/token/account/scenes"]);
});
