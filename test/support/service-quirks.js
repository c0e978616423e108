// Each function here is, or returns, an `intercept` that makes a server from server.js behave as one kind of host does.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { FIXTURES } from "./fixtures.js";

/** Google Cloud Storage for the fixtures, in a bucket with no CORS rules. Its listings have one folder on each page. */
export function answerLikeGoogle(entry, response) {
  const [, bucket, key] = /^\/download\/storage\/v1\/b\/(\w+)\/o\/(.+)/.exec(entry.path) ?? [];
  const query = new URLSearchParams(entry.search);
  if (key && query.get("alt") === "media") entry.path = `/${bucket}/${key}`;
  else if (/^\/storage\/v1\/b\/\w+\/o$/.test(entry.path)) {
    const [prefix, page] = [query.get("prefix"), Number(query.get("pageToken"))];
    const inside = existsSync(join(FIXTURES, prefix))
      ? readdirSync(join(FIXTURES, prefix), { withFileTypes: true })
      : [];
    const folders = inside.filter((item) => item.isDirectory()).map(({ name }) => `${prefix}${name}/`);
    const nextPageToken = page < folders.length ? String(page + 1) : undefined;
    response.end(JSON.stringify({ prefixes: folders.slice(page, page + 1), nextPageToken }));
  } else response.removeHeader("access-control-allow-origin");
}

/** Sends the files of a folder gzipped when `isGzipped(entry)` says so. A range is then one of the gzipped bytes. */
export function answerGzipped(folder, isGzipped = () => true) {
  return (entry, response) => {
    const file = join(folder, entry.path);
    if (!isGzipped(entry) || !existsSync(file) || !statSync(file).isFile()) return;
    const body = gzipSync(readFileSync(file));
    const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(entry.range ?? "") ?? [];
    const start = from === "" ? Math.max(0, body.length - Number(to)) : Number(from ?? 0);
    const end = from && to ? Math.min(body.length, Number(to) + 1) : body.length;
    if (start >= body.length) return response.writeHead(416).end();
    if (entry.range) response.setHeader("content-range", `bytes ${start}-${end - 1}/${body.length}`);
    response
      .writeHead(entry.range ? 206 : 200, { "content-encoding": "gzip", "content-length": end - start })
      .end(body.subarray(start, end));
  };
}
