// The library's own connections in Node, over TLS, with a certificate that OpenSSL makes for localhost.
import { execFile, execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, test } from "vitest";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { ROOT, scratchFolder } from "../support/fixtures.js";
import { tileValue, writePyramid } from "../support/made-data.js";

requireSystem("openssl version", "openssl");
const folder = scratchFolder();
const [key, cert, pyramid] = ["key.pem", "cert.pem", "pyramid.tif"].map((name) => join(folder, name));
const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost".split(" ");
execFileSync("openssl", [...request, "-keyout", key, "-out", cert], { stdio: "ignore" });
writePyramid(pyramid);
const file = readFileSync(pyramid);

const serverNames = [];
const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, ({ headers, url }, response) => {
  if (!url.endsWith(".tif")) return response.writeHead(404).end();
  const [first, last] = headers.range.match(/\d+/g).map(Number);
  response.statusCode = 206;
  response.setHeader("content-range", `bytes ${first}-${last}/${file.length}`);
  if (url.includes("chunked")) response.flushHeaders();
  response.end(file.subarray(first, last + 1));
});
server.on("secureConnection", ({ servername }) => serverNames.push(servername));
await once(server.listen(0, "127.0.0.1"), "listening");
afterAll(() => server.close());

/** Returns the digest of a file's values, or the message of the error, from a process that trusts `authority`. */
async function read(host, name, authority = "") {
  const script = `
    import { createHash } from "node:crypto";
    import { open } from ${JSON.stringify(join(ROOT, "dist/lib/index.js"))};
    const read = async () => (await (await open("https://${host}:${server.address().port}/${name}")).variable()).read();
    console.log(await read().then(({ data }) => createHash("sha256").update(data).digest("hex"), String));`;
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: authority };
  return (await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], { env })).stdout.trim();
}

test.each(["sized.tif", "chunked.tif"])("%s is read over TLS", async (name) => {
  const values = new Uint8Array(4096 ** 2);
  for (let at = 0; at < values.length; at += 256) values.fill(tileValue(0, (at % 4096) >> 8, at >> 20), at, at + 256);
  expect(await read("localhost", name, cert)).toBe(createHash("sha256").update(values).digest("hex"));
  expect(new Set(serverNames)).toEqual(new Set(["localhost"]));
});

test("a certificate is refused if it is not trusted, or is for another host", async () => {
  const [untrusted, misnamed] = await Promise.all([read("localhost", "a.tif"), read("127.0.0.1", "a.tif", cert)]);
  expect(untrusted).toMatch(/could not be reached \(self.signed certificate/);
  expect(misnamed).toMatch(/could not be reached \(Hostname\/IP does not match/);
});
