// The HTTP client that the library has in Node, held to Node's own `fetch`.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { sendRequest } from "../../dist/lib/platform/store/http/client/fetch.node.js";
import { FIXTURES, ROOT } from "../support/fixtures.js";
import { serve } from "../support/server.js";

const sockets = new Set();
const servers = [];
afterAll(() => {
  for (const socket of sockets) socket.destroy();
  for (const server of servers) server.close();
});

/** Starts a server that calls `answer` with the socket and the text of each request. */
async function serveRaw(answer) {
  const host = { requests: [], sockets: [] };
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    host.sockets.push(socket);
    socket.on("error", () => undefined);
    socket.on("data", (request) => answer(socket, host.requests[host.requests.push(String(request)) - 1]));
  });
  servers.push(server);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(host, { url: new URL(`http://127.0.0.1:${server.address().port}/a b?c=d#e`) });
}

async function writeInPieces(socket, text, pieceLength) {
  for (let at = 0; at < text.length; at += pieceLength) {
    socket.write(text.slice(at, at + pieceLength), "latin1");
    await setImmediate();
  }
}

async function readText({ directBody, body }) {
  const bytes = new Uint8Array(directBody?.length ?? 0);
  await directBody?.readInto(bytes, () => undefined);
  return Buffer.from(directBody ? bytes : await new Response(body ?? bytes).arrayBuffer()).toString("latin1");
}

/** Returns what a caller can tell from a reply. */
async function receive(send, url, init) {
  try {
    const response = await send(url, { headers: new Headers(), ...init });
    const { status, ok, redirected, headers } = response;
    // Reading `body` would rule out the direct way.
    const text = await readText(response.directBody ? { directBody: response.directBody } : response);
    return { status, ok, redirected, url: response.url, tag: headers.get("etag"), text };
  } catch {
    return "failure";
  }
}

const OK = "HTTP/1.1 200 OK\r\n";
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const sized = (body, head = OK) => `${head}Content-Length: ${body.length}\r\n\r\n${body.toString("latin1")}`;
const encoded = (coding, body) => sized(body, `${OK}Content-Encoding: ${coding}\r\n`);

test.each([
  ["a length", sized("hello"), "hello"],
  ["no body", sized(""), ""],
  ["no reason", sized("hello", "HTTP/1.1 206\r\n"), "hello"],
  ["a repeated header", sized("hello", `${OK}ETag:  "a"\r\netag:"b"\r\n`), "hello"],
  ["chunks", `${CHUNKED}2;x=y\r\nhe\r\n003\r\nllo\r\n0\r\nA: b\r\n\r\n`, "hello"],
  ["a body that ends with the connection", "HTTP/1.0 200 OK\r\n\r\nhello", "hello"],
  ["early hints", `HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${sized("hello")}`, "hello"],
  ["status 204", "HTTP/1.1 204 No Content\r\n\r\n", ""],
  ["an error page", sized("hello", "HTTP/1.1 503 Busy\r\n"), "hello"],
  ["a redirect to nowhere", sized("hello", "HTTP/1.1 301 Moved\r\n"), "hello"],
  ["gzip", encoded("GZIP", gzipSync("hello")), "hello"],
  ["deflate", encoded("deflate", deflateSync("hello")), "hello"],
  ["deflate with no wrapper", encoded("deflate", deflateRawSync("hello")), "hello"],
  ["two codings", encoded("gzip, br", brotliCompressSync(gzipSync("hello"))), "hello"],
  ["an unknown coding", encoded("aws-chunked", "hello"), "hello"],
  ["a body that is cut short", sized("hello").slice(0, -1)],
  ["no last chunk", `${CHUNKED}5\r\nhello\r\n`],
  ["a chunk longer than it says", `${CHUNKED}4\r\nhello\r\n0\r\n\r\n`],
  ["two lengths", sized("hello", `${OK}Content-Length: 4\r\n`)],
  ["a length and chunks", sized("0\r\n\r\n", `${OK}Transfer-Encoding: chunked\r\n`)],
  ["a negative length", `${OK}Content-Length: -5\r\n\r\nhello`],
  ["half a head", `${OK}Content-Le`],
  ["another protocol", "SSH-2.0-OpenSSH\r\n\r\n"],
  ["a redirect to itself", sized("", "HTTP/1.1 302 Found\r\nConnection: close\r\nLocation: /\r\n")],
  ["a redirect away from the web", sized("", "HTTP/1.1 302 Found\r\nLocation: data:,hello\r\n")],
])("a reply with %s gives what fetch gives, however it is split", async (_, reply, text) => {
  const receiveInPieces = async (send, pieceLength) => {
    const host = await serveRaw((socket) => writeInPieces(socket, reply, pieceLength).then(() => socket.end()));
    const result = await receive(send, host.url);
    return result.url ? { ...result, url: result.url.replace(host.url.origin, "") } : result;
  };
  const wanted = await receiveInPieces(fetch, Infinity);
  expect(wanted.text).toBe(text);
  for (const pieceLength of [1, 7, Infinity]) expect(await receiveInPieces(sendRequest, pieceLength)).toEqual(wanted);
});

test("a damaged reply ends in a result or a failure, and endless headers in a failure", async () => {
  let reply;
  const host = await serveRaw((socket) => socket.end(reply, "latin1"));
  const closing = `${OK}Connection: close\r\n`;
  const whole = [sized(gzipSync("hello"), `${closing}Content-Encoding: gzip\r\n`), `${CHUNKED}5\r\nhello\r\n0\r\n\r\n`];
  const damages = fc.tuple(
    fc.constantFrom(...whole),
    fc.nat(110),
    fc.nat(3),
    fc.stringMatching(/^[\r\n:; f09-]{0,3}$/),
  );
  const check = async ([text, at, dropped, added]) => {
    reply = text.slice(0, at) + added + text.slice(at + dropped);
    const result = await receive(sendRequest, host.url);
    expect(result === "failure" || result.text.length < reply.length).toBe(true);
  };
  await fc.assert(fc.asyncProperty(damages, check), { seed: 1, numRuns: 200 });
  const endless = await serveRaw((socket) => socket.write(OK + "a: b\r\n".repeat(50_000)));
  await expect(sendRequest(endless.url, { headers: new Headers() })).rejects.toMatchObject({
    cause: { message: expect.stringMatching(/too long/) },
  });
});

test.each([
  ["a whole file", {}],
  ["a range", { cache: "no-store", headers: new Headers({ range: "bytes=0-4" }) }],
  ["private headers", { redirect: "manual", headers: new Headers({ authorization: "a", "user-agent": "b" }) }],
])("a request for %s has the headers that fetch sends", async (_, init) => {
  const host = await serveRaw((socket) => socket.write(sized("hello")));
  await receive(fetch, host.url, init);
  expect(await sendRequest(host.url, { headers: new Headers(), ...init })).toHaveProperty("directBody.length", 5);
  const [theirs, ours] = host.requests.map((request) => request.toLowerCase().split("\r\n").sort());
  expect(ours).toEqual(theirs);
});

test("a redirect is followed to an address in UTF-8, with the range", async () => {
  const mirror = await serveRaw((socket) => socket.write(sized("hello")));
  const host = await serveRaw((socket) =>
    socket.write(sized("", `HTTP/1.1 307 \r\nLocation: ${mirror.url.origin}/à\r\n`)),
  );
  const result = await receive(sendRequest, host.url, { headers: new Headers({ range: "bytes=0-4" }) });
  expect(result).toMatchObject({ redirected: true, url: `${mirror.url.origin}/%C3%A0`, text: "hello" });
  expect(mirror.requests[0]).toContain("range: bytes=0-4");
});

test.each([
  ["is used again", sized("hello"), 1],
  ["is not used again if the server closes it", sized("hello", `${OK}Connection: close\r\n`), 3],
  ["is not used again when the server is about to close it", sized("hello", `${OK}Keep-Alive: timeout=1\r\n`), 3],
  ["is not used again after bytes that were not asked for", sized("hello") + sized("other"), 3],
])("a connection %s", async (_, reply, connections) => {
  const host = await serveRaw((socket) => socket.write(reply));
  for (let count = 0; count < 3; count++) expect((await receive(sendRequest, host.url)).text).toBe("hello");
  expect(host.sockets).toHaveLength(connections);
});

test("a long body waits for a late reader, and a cancelled one closes its connection", async () => {
  const body = Buffer.from(Uint32Array.from({ length: 2 ** 20 }, (_, index) => index).buffer);
  const host = await serveRaw((socket) => socket.write(sized(body), "latin1"));
  const controller = new AbortController();
  const init = { headers: new Headers(), signal: controller.signal };
  const [late, cancelled] = await Promise.all([sendRequest(host.url, init), sendRequest(host.url, init)]);
  for (let turn = 0; turn < 50; turn++) await setImmediate();
  expect((await readText({ directBody: late.directBody })) === body.toString("latin1")).toBe(true);
  const closed = Promise.race(host.sockets.map((socket) => new Promise((resolve) => socket.on("close", resolve))));
  controller.abort();
  await expect(readText({ directBody: cancelled.directBody })).rejects.toMatchObject({ name: "AbortError" });
  await closed;
});

const DISPATCHER_VERSION = Number.parseInt(process.versions.undici, 10) >= 8 ? 2 : 1;
const DISPATCHER = `globalThis[Symbol.for("undici.globalDispatcher.${DISPATCHER_VERSION}")]`;
const COUNT_DISPATCHES = `
  const base = Object.getPrototypeOf(Object.getPrototypeOf(${DISPATCHER}));
  const { dispatch } = base;
  base.dispatch = function (...args) { isUsed = true; return dispatch.apply(this, args); };`;

test.each([
  ["nothing has changed", `new Headers(); ${COUNT_DISPATCHES}`, false],
  [
    "it was replaced before the import",
    "const real = fetch; fetch = (...args) => (isUsed = true) && real(...args);",
    true,
  ],
  [
    "its dispatcher has settings",
    `new Headers(); ${COUNT_DISPATCHES} ${DISPATCHER} = new ${DISPATCHER}.constructor({ connect: { ca: "" } });`,
    true,
  ],
  [
    "its dispatcher is of another kind, as for a proxy",
    `new Headers(); const agent = ${DISPATCHER};
     ${DISPATCHER} = { dispatch: (...args) => (isUsed = true) && agent.dispatch(...args) };`,
    true,
  ],
  [
    "it is traced",
    `new Headers(); ${COUNT_DISPATCHES}
     (await import("node:diagnostics_channel")).subscribe("undici:request:create", () => {});`,
    true,
  ],
])("whether fetch is used when %s", async (_, prelude, isUsed) => {
  const host = await serve({ "/": FIXTURES });
  const script = `
    let isUsed = false;
    ${prelude}
    const { open } = await import(${JSON.stringify(join(ROOT, "dist/lib/index.js"))});
    const { data } = await (await (await open("${host.url}/zarr2/packed.zarr")).variable()).read();
    console.log(JSON.stringify({ isUsed, isRead: data.length > 0 }));`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script]);
  await host.close();
  expect(JSON.parse(stdout)).toEqual({ isUsed, isRead: true });
});
