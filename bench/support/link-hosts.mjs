// The thread behind link.mjs. Replies wait for the latency, and then share the bandwidth evenly, as TCP streams do.
import { once } from "node:events";
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import { gzipSync } from "node:zlib";

const { folders, latencyMs, bytesPerMs } = workerData;
const CODE = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm" };
const SLICE_BYTES = 32 * 1024;
/**
 * A timer that fires late may make up for this much lost time. It must be longer than one slice takes, or a slow link
 * would never send anything.
 */
const CATCH_UP_MS = Math.max(20, (2 * SLICE_BYTES) / bytesPerMs);

const now = () => performance.timeOrigin + performance.now();
const zipped = new Map();
const sending = [];
let log = [];
/** When the link will have carried all that it has been given. */
let busyUntil = 0;
let timer;

function pump() {
  timer = undefined;
  busyUntil = Math.max(busyUntil, now() - CATCH_UP_MS);
  while (sending.length > 0) {
    const reply = sending[0];
    const length = Math.min(SLICE_BYTES, reply.length - reply.entry.bytes);
    const arrival = busyUntil + length / bytesPerMs;
    if (arrival > now()) {
      timer = setTimeout(pump, arrival - now());
      return;
    }
    sending.shift();
    if (reply.response.destroyed) continue;
    busyUntil = arrival;
    reply.response.write(reply.read(reply.entry.bytes, length));
    reply.entry.bytes += length;
    if (reply.entry.bytes < reply.length) sending.push(reply);
    else finish(reply);
  }
}

function finish({ entry, response }) {
  entry.ended = now();
  response.end();
}

function send(reply) {
  reply.entry.answered = now();
  if (reply.length === 0) return finish(reply);
  if (bytesPerMs === Infinity) {
    reply.response.write(reply.read(0, reply.length));
    reply.entry.bytes = reply.length;
    return finish(reply);
  }
  if (sending.length === 0) busyUntil = Math.max(busyUntil, now());
  sending.push(reply);
  if (!timer) pump();
}

/** Code is gzipped and may be cached, as on any static host. Data is served by range, as from a bucket. */
function replyTo({ method, headers }, response, file) {
  const stats = statSync(file, { throwIfNoEntry: false });
  response.setHeader("access-control-allow-origin", "*").setHeader("access-control-expose-headers", "*");
  if (method === "OPTIONS") response.writeHead(204, { "access-control-allow-headers": "*" });
  else if (!stats?.isFile()) response.writeHead(404, { "content-length": 0 });
  if (response.headersSent) return { length: 0 };
  const type = CODE[extname(file)];
  if (type) {
    const body = zipped.get(file) ?? zipped.set(file, gzipSync(readFileSync(file))).get(file);
    const own = { "content-type": type, "content-encoding": "gzip", "cache-control": "max-age=3600" };
    response.writeHead(200, { ...own, "content-length": body.length });
    return { length: body.length, read: (at, length) => body.subarray(at, at + length) };
  }
  const [range, from, to] = /^bytes=(\d*)-(\d*)$/.exec(headers.range ?? "") ?? [];
  const start = from === "" ? Math.max(0, stats.size - Number(to)) : Number(from ?? 0);
  const end = from && to ? Math.min(stats.size, Number(to) + 1) : stats.size;
  if (range) response.setHeader("content-range", `bytes ${start}-${end - 1}/${stats.size}`);
  response.setHeader("etag", `"${stats.mtimeMs}-${stats.size}"`).setHeader("last-modified", stats.mtime.toUTCString());
  response.writeHead(range ? 206 : 200, { "content-length": end - start, "accept-ranges": "bytes" });
  const descriptor = openSync(file);
  response.on("close", () => closeSync(descriptor));
  const read = (at, length) => {
    const bytes = Buffer.allocUnsafe(length);
    readSync(descriptor, bytes, 0, length, start + at);
    return bytes;
  };
  return { length: method === "HEAD" ? 0 : end - start, read };
}

const urls = {};
for (const [host, folder] of Object.entries(folders)) {
  const server = createServer({ noDelay: true, keepAliveTimeout: 60_000 }, (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    const entry = { host, path, range: request.headers.range, bytes: 0, asked: now() };
    log.push(entry);
    const reply = { entry, response, ...replyTo(request, response, join(folder, path)) };
    const start = () => response.destroyed || send(reply);
    if (latencyMs > 0) setTimeout(start, entry.asked + latencyMs - now());
    else start();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  urls[host] = `http://127.0.0.1:${server.address().port}`;
}
parentPort.on("message", () => {
  parentPort.postMessage(log);
  log = [];
});
parentPort.postMessage(urls);
