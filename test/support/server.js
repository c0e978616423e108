import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

const DEFAULTS = {
  cors: true,
  lists: false,
  ranges: true,
  /** Or "ignored" (the whole file), "refused" (400), or "misread" (`-n` as `0-n`). */
  suffixes: "served",
  hasContentRange: true,
  hasHead: true,
  absent: 404,
  longestRange: Infinity,
  /** Any of "etag" and "last-modified". */
  validators: [],
};

/**
 * A static host on loopback, like a bucket. `mounts` maps a URL prefix to a folder.
 * `quirks` are those of real hosts: see DEFAULTS.
 * `host.log` records each request. `host.intercept(entry, response)` may wait, or answer in the host's place.
 */
export async function serve(mounts, quirks) {
  const { cors, lists, ranges, suffixes, hasContentRange, hasHead, absent, longestRange, validators } = {
    ...DEFAULTS,
    ...quirks,
  };
  const host = { log: [], intercept: undefined };

  function answer(entry, response) {
    const [prefix, folder] = Object.entries(mounts).find(([start]) => entry.path.startsWith(start)) ?? [];
    const file = folder && join(folder, entry.path.slice(prefix.length).replace(/(^|\/)$/, lists ? "" : "/index.html"));
    let body;
    try {
      if (lists && statSync(file).isDirectory()) {
        const names = readdirSync(file, { withFileTypes: true }).map(
          (item) => item.name + (item.isDirectory() ? "/" : ""),
        );
        return response.end(`<html>${names.map((name) => `<a href="${name}">${name}</a>`).join("")}</html>`);
      }
      body = readFileSync(file);
    } catch {
      return response.writeHead(absent).end();
    }
    if (entry.method === "HEAD" && !hasHead) return response.writeHead(403).end();
    const { mtime } = statSync(file);
    for (const name of validators)
      response.setHeader(name, name === "etag" ? `"${Number(mtime)}"` : mtime.toUTCString());
    const isSuffix = entry.range?.startsWith("bytes=-");
    if (isSuffix && suffixes === "refused") return response.writeHead(400).end();
    const range = isSuffix ? { served: entry.range, misread: entry.range.replace("=", "=0") }[suffixes] : entry.range;
    response.setHeader("content-type", TYPES[extname(file)] ?? "application/octet-stream");
    const [, from, to] = (ranges && /^bytes=(\d*)-(\d*)$/.exec(range ?? "")) || [];
    const start = from === "" ? Math.max(0, body.length - Number(to)) : Number(from ?? 0);
    const end = from && to ? Math.min(body.length, Number(to) + 1, start + longestRange) : body.length;
    if (from !== undefined && start >= body.length) return response.writeHead(416).end();
    if (from !== undefined && hasContentRange)
      response.setHeader("content-range", `bytes ${start}-${end - 1}/${body.length}`);
    Object.assign(entry, { start, end, bytes: entry.method === "HEAD" ? 0 : end - start });
    response
      .writeHead(from === undefined ? 200 : 206, { "content-length": end - start })
      .end(body.subarray(start, end));
  }

  const server = createServer(async (request, response) => {
    const { pathname, search } = new URL(request.url, "http://localhost");
    const { method, headers } = request;
    const entry = { path: decodeURIComponent(pathname), search, method, headers, range: headers.range, bytes: 0 };
    host.log.push(entry);
    response.on("close", () => Object.assign(entry, { wasCancelled: !response.writableEnded }));
    if (cors)
      response
        .setHeader("access-control-allow-origin", "*")
        .setHeader("access-control-allow-headers", "*, authorization");
    if (method === "OPTIONS") return response.end();
    await host.intercept?.(entry, response);
    if (!response.headersSent && !response.destroyed) answer(entry, response);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return Object.assign(host, {
    url: `http://127.0.0.1:${server.address().port}`,
    requestsFor: (part) => host.log.filter(({ path, method }) => method === "GET" && path.includes(part)),
    close() {
      server.closeAllConnections();
      return new Promise((closed) => server.close(closed));
    },
  });
}

/** A promise to hold replies with, and the function that lets them go. */
export function gate() {
  let release;
  return { released: new Promise((resolve) => (release = resolve)), release };
}
