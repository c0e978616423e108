import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname, join } from "node:path";
import { json as jsonOf } from "node:stream/consumers";
import { parquetWriteBuffer } from "hyparquet-writer";

export function writeJson(path, json) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, JSON.stringify(json));
  return path;
}

export const container = (type, id, links) => ({ type, stac_version: "1.0.0", id, description: id, links });
export const itemCollection = (features, links = []) => ({ type: "FeatureCollection", features, links });
const collectionsOf = (items) => [...new Set(items.map(({ collection }) => collection))];

/** A catalog of collections of items, a file for each, with relative links. */
export function writeStatic(folder, items) {
  const children = collectionsOf(items).map((id) => {
    const links = items
      .filter(({ collection }) => collection === id)
      .map((item, at) => {
        writeJson(join(folder, id, `item ${at}/item.json`), item);
        return { rel: "item", href: `./item ${at}/item.json` };
      });
    const root = { rel: "root", href: "../catalog.json" };
    writeJson(join(folder, id, "collection.json"), container("Collection", id, [root, ...links]));
    return { rel: "child", href: `${id}/collection.json` };
  });
  return writeJson(join(folder, "catalog.json"), container("Catalog", "root", children));
}

/** The columns of the stac-geoparquet specification: properties at the top, structs for objects, and WKB. */
export function writeGeoparquet(path, items, options) {
  const rows = items.map(({ properties, links: _, bbox, ...members }) => ({
    ...members,
    ...Object.fromEntries(
      Object.entries(properties).map(([name, value]) => [
        name,
        value && /datetime$/.test(name) && typeof value === "string" ? new Date(value) : value,
      ]),
    ),
    bbox: bbox && { xmin: bbox[0], ymin: bbox[1], xmax: bbox[2], ymax: bbox[3] },
  }));
  const keysOf = (objects) => [...new Set(objects.flatMap(Object.keys))];
  const elementsOf = (name, given) => {
    const values = given.filter((value) => value !== undefined && value !== null);
    const element = { name, repetition_type: "OPTIONAL" };
    if (name === "geometry") return [{ ...element, type: "BYTE_ARRAY", logical_type: { type: "GEOMETRY" } }];
    if (values[0] instanceof Date) return [{ ...element, type: "INT64", converted_type: "TIMESTAMP_MILLIS" }];
    if (typeof values[0] === "bigint") return [{ ...element, type: "INT64", converted_type: "TIMESTAMP_MICROS" }];
    if (typeof values[0] === "number") return [{ ...element, type: "DOUBLE" }];
    if (typeof values[0] !== "object") return [{ ...element, type: "BYTE_ARRAY", converted_type: "UTF8" }];
    const fields = keysOf(values).map((key) =>
      elementsOf(
        key,
        values.map((value) => value[key]),
      ),
    );
    return [{ ...element, num_children: fields.length }, ...fields.flat()];
  };
  const columnData = keysOf(rows).map((name) => ({ name, data: rows.map((row) => row[name] ?? null) }));
  writeFileSync(path, Buffer.from(parquetWriteBuffer({ columnData, schema: elementsOf("root", rows), ...options })));
  return path;
}

const TESTS = {
  eq: (a, b) => a === b || (typeof b === "number" && Number(a) === b),
  neq: (a, b) => a !== b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  in: (a, b) => b.includes(a),
};
const CQL_TESTS = { "=": "eq", "<>": "neq", "<": "lt", "<=": "lte", ">": "gt", ">=": "gte", in: "in" };
const valueAt = (object, path) => path.split(".").reduce((holder, key) => holder?.[key], object);
const halves = ([w, s, e, n]) =>
  w <= e
    ? [[w, s, e, n]]
    : [
        [w, s, 180, n],
        [-180, s, e, n],
      ];

function passesCql2(properties, { op, args }) {
  if (op === "and" || op === "or") return args[op === "and" ? "every" : "some"]((arg) => passesCql2(properties, arg));
  const value = valueAt(properties, args[0].property);
  return value !== undefined && TESTS[CQL_TESTS[op]](value, args[1]);
}

/** Microseconds since 1970, as PostgreSQL keeps a time. */
const parseMicroseconds = (text) =>
  Date.parse(text) * 1000 + Number(/\.\d{3}(\d{1,3})/.exec(text)?.[1].padEnd(3, "0") ?? 0);

/** As a plain server tests an item: by its bounding box, not its geometry. */
function passes({ id, collection, bbox: own, properties }, { ids, collections, bbox, datetime, query = {}, filter }) {
  const [from, to] = datetime?.split("/").map(parseMicroseconds) ?? [];
  const [start, end] = ["start", "end"].map((side) =>
    parseMicroseconds(properties[`${side}_datetime`] ?? properties.datetime),
  );
  const overlap = (a, b) => a[0] <= b[2] && a[2] >= b[0] && a[1] <= b[3] && a[3] >= b[1];
  // pgstac gives the box to ST_MakeEnvelope, for which the order of west and east means nothing.
  const envelope = bbox && [Math.min(bbox[0], bbox[2]), bbox[1], Math.max(bbox[0], bbox[2]), bbox[3]];
  const tests = Object.entries(query).flatMap(([field, given]) =>
    Object.entries(given).map((test) => [field, ...test]),
  );
  return (
    (ids?.includes(id) ?? true) &&
    (collections?.includes(collection) ?? true) &&
    (!bbox || (own && halves(own).some((half) => overlap(half, envelope)))) &&
    !(end < from || start > to) &&
    (!filter || passesCql2(properties, filter)) &&
    tests.every(
      ([field, op, value]) => valueAt(properties, field) !== undefined && TESTS[op](valueAt(properties, field), value),
    )
  );
}

/** A reply that is a failure. A body that is a string is sent as plain text. */
export class Refusal {
  constructor(status, body) {
    Object.assign(this, { status, body });
  }
}

/** Returns how stac-fastapi-pgstac, or Planetary Computer's API on top of it, would refuse a search, if it would. */
function findRefusal({ query, filter, collections }, needsCollection) {
  const [field] = Object.entries(query ?? {}).find(([, tests]) => "in" in tests) ?? [];
  const msg = "Input should be 'eq', 'ne', 'neq', 'lt', 'lte', 'gt' or 'gte'";
  if (field) return new Refusal(400, { detail: [{ type: "enum", loc: ["body", "query", field, "in", "[key]"], msg }] });
  if (query && filter)
    return new Refusal(500, { code: "RaiseError", description: "Can only use either query or filter at one time." });
  return needsCollection && !collections ? new Refusal(422, "collection is required") : undefined;
}

function inOrder(items, sortby = []) {
  const sortValue = (item, field) =>
    valueAt(item, field) ?? (field.endsWith(".datetime") ? item.properties.start_datetime : undefined);
  return items.toSorted((one, other) => {
    for (const { field, direction } of sortby) {
      const [a, b] = [one, other].map((item) => sortValue(item, field));
      if (a !== b) return a === undefined ? 1 : b === undefined || a < b === (direction === "asc") ? -1 : 1;
    }
    return 0;
  });
}

const PARSERS = {
  bbox: (text) => text.split(",").map(Number),
  ids: (text) => text.split(","),
  collections: (text) => text.split(","),
  query: JSON.parse,
  filter: JSON.parse,
  sortby: (text) => text.split(",").map((key) => ({ field: key.slice(1), direction: key[0] === "-" ? "desc" : "asc" })),
};

/**
 * A STAC API on loopback, written from the specification. `methods` are those of its search, and with none it has only
 * each collection's items. `merges` makes a POST's `next` link hold the token alone. `api.log` records each request.
 * Where servers differ, it does as stac-fastapi-pgstac does. `base` is the address that its links start with.
 */
export async function serveApi(items, options = {}) {
  const { methods = ["GET"], extensions = [], pageSize = 2, merges = false, needsCollection, base } = options;
  const api = { log: [], alter: (reply) => reply };
  const collection = (id) =>
    container("Collection", id, [
      { rel: "root", href: `${base ?? api.url}/` },
      { rel: "items", href: `${base ?? api.url}/collections/${id}/items` },
    ]);

  function page(url, body, within) {
    const asked =
      body ?? Object.fromEntries([...url.searchParams].map(([key, text]) => [key, (PARSERS[key] ?? String)(text)]));
    const refusal = findRefusal({ ...asked, ...within }, needsCollection);
    if (refusal) return refusal;
    const found = inOrder(
      items.filter((item) => passes(item, { ...asked, ...within })),
      asked.sortby,
    );
    const start = Number(asked.token ?? 0);
    const token = start + Math.min(pageSize, asked.limit ?? 10);
    if (!body) url.searchParams.set("token", token);
    const how = body && { method: "POST", merge: merges, body: merges ? { token } : { ...body, token } };
    const links =
      token < found.length ? [{ rel: "next", href: (base ?? api.url) + url.pathname + url.search, ...how }] : [];
    return { ...itemCollection(found.slice(start, token), links), numberMatched: found.length };
  }

  function listCollections(offset) {
    const [ids, end] = [collectionsOf(items), offset + pageSize];
    const links = end < ids.length ? [{ rel: "next", href: `${base ?? api.url}/collections?offset=${end}` }] : [];
    return { collections: ids.slice(offset, end).map(collection), links };
  }

  function replyTo(url, method, body) {
    const [, first, id, last] = url.pathname.split("/");
    if (first === "search") return methods.includes(method) ? page(url, body) : undefined;
    if (first === "collections" && !id) return listCollections(Number(url.searchParams.get("offset")));
    if (first === "collections") return last ? page(url, undefined, { collections: [id] }) : collection(id);
    if (first !== "") return undefined;
    const searches = methods.map((method) => ({ rel: "search", href: `${base ?? api.url}/search`, method }));
    const conformsTo = ["core", ...extensions].map((name) => `https://api.stacspec.org/v1.0.0/${name}`);
    return {
      ...container("Catalog", "api", [{ rel: "data", href: `${base ?? "."}/collections` }, ...searches]),
      conformsTo,
    };
  }

  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    response
      .setHeader("access-control-allow-origin", "*")
      .setHeader("access-control-allow-headers", "*, authorization");
    if (method === "OPTIONS") return response.end();
    const url = new URL(request.url.replace(base ? new URL(base).pathname : "", "") || "/", api.url);
    const entry = {
      method,
      headers,
      path: url.pathname,
      search: url.search,
      body: method === "POST" ? await jsonOf(request) : undefined,
    };
    api.log.push(entry);
    const reply = await api.alter(replyTo(url, method, entry.body), entry);
    const { status, body } = reply instanceof Refusal ? reply : { status: reply ? 200 : 404, body: reply };
    const isText = typeof body === "string";
    response
      .writeHead(status, { "content-type": isText ? "text/plain; charset=utf-8" : "application/json" })
      .end(isText ? body : JSON.stringify(body));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return Object.assign(api, {
    url: `http://127.0.0.1:${server.address().port}`,
    searches: () => api.log.filter(({ path }) => path === "/search"),
    close: () => server.close().closeAllConnections(),
  });
}
