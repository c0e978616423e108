// Stand-ins for public services. `fetch` is replaced, so that a request for one of them goes to a server on loopback.
import { createHash, createHmac } from "node:crypto";
import { join } from "node:path";
import { afterEach, beforeEach, vi } from "vitest";
import { open } from "../../dist/lib/index.js";
import { FIXTURES } from "./fixtures.js";
import { serve } from "./server.js";

export const readFirst = async (source, options) => (await (await open(source, options)).variable()).read();
export const readFixture = (path) => readFirst(join(FIXTURES, path));

/**
 * Returns a function that starts a server, as `serve` does, in the place of one or more https hosts. A host that has
 * none cannot be reached. The log's entries have the `host` and the `rawPath` that were asked for. Each test starts
 * with no AWS settings in its environment.
 */
export function usePublicHosts() {
  const realFetch = globalThis.fetch;
  const servers = new Map();
  beforeEach(() => {
    for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) vi.stubEnv(name, undefined);
    for (const name of ["AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"]) vi.stubEnv(name, join(FIXTURES, "absent"));
    vi.stubGlobal("fetch", async (address, init) => {
      const url = new URL(address);
      if (url.hostname === "127.0.0.1" || url.protocol === "data:") return realFetch(url, init);
      const server = servers.get(url.host);
      if (!server) throw new TypeError("fetch failed");
      const headers = new Headers([...new Headers(init?.headers), ["x-test-url", url.href]]);
      const response = await realFetch(server.url + url.pathname + url.search, { ...init, headers });
      if (server.isBlocked?.(url)) throw new TypeError("Failed to fetch");
      return Object.defineProperty(response, "url", { value: url.href });
    });
  });
  afterEach(async () => {
    vi.unstubAllGlobals();
    vi.unstubAllEnvs();
    await Promise.all([...new Set(servers.values())].map((server) => server.close()));
    servers.clear();
  });
  return async (names, mounts, { intercept, ...quirks } = {}) => {
    const server = await serve(mounts, quirks);
    server.intercept = (entry, response) => {
      const { host, pathname } = new URL(entry.headers["x-test-url"] ?? server.url + entry.path);
      return intercept?.(Object.assign(entry, { host, rawPath: pathname }), response);
    };
    for (const name of [names].flat()) servers.set(name, server);
    return server;
  };
}

export const KEYS = { accessKeyId: "AKIDTEST", secretAccessKey: "made/up+secret" };

const s3Error = (response, status, code, more = "") =>
  response.writeHead(status).end(`<Error><Code>${code}</Code>${more}</Error>`);

/** Computes a request's signature by the steps of "Create a signed AWS API request" in the IAM User Guide. */
function computeSignature({ method, host, rawPath, search, headers }, scope, signedNames) {
  const hash = (text) => createHash("sha256").update(text).digest("hex");
  const encode = (text) =>
    encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
  const canonical = [
    method,
    rawPath.replace(/[^/]+/g, (part) => encode(decodeURIComponent(part))),
    Array.from(new URLSearchParams(search), (pair) => pair.map(encode).join("="))
      .sort()
      .join("&"),
    ...signedNames.split(";").map((name) => `${name}:${name === "host" ? host : headers[name]}`),
    "",
    signedNames,
    headers["x-amz-content-sha256"],
  ];
  const toSign = ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, hash(canonical.join("\n"))].join("\n");
  return [...scope.split("/"), toSign]
    .reduce((key, text) => createHmac("sha256", key).update(text).digest(), `AWS4${KEYS.secretAccessKey}`)
    .toString("hex");
}

/** Returns an `intercept` that refuses what S3 would. The bucket is read with `KEYS`, and its rules may be changed. */
export function guardLikeS3(rules = {}) {
  return (entry, response) => {
    const { region = "us-east-1", isPublic, requesterPays, sessionToken, hasExpired } = rules;
    const { authorization, "x-amz-security-token": token, "x-amz-request-payer": payer } = entry.headers;
    if (!authorization) return isPublic || s3Error(response, 403, "AccessDenied");
    const [, id, scope, names, signature] = /Credential=(\w+)\/(.*), SignedHeaders=(.*), Signature=(.*)/.exec(
      authorization,
    );
    if (scope.split("/")[1] !== region)
      return s3Error(response, 400, "AuthorizationHeaderMalformed", `<Region>${region}</Region>`);
    if (id !== KEYS.accessKeyId || token !== sessionToken)
      return s3Error(response, 403, "InvalidAccessKeyId", `<AWSAccessKeyId>${id}</AWSAccessKeyId>`);
    if (hasExpired) return s3Error(response, 400, "ExpiredToken", `<Token-0>${token}</Token-0>`);
    if (signature !== computeSignature(entry, scope, names)) return s3Error(response, 403, "SignatureDoesNotMatch");
    return requesterPays && payer !== "requester" && s3Error(response, 403, "AccessDenied");
  };
}
