import { readFile, realpath } from "node:fs/promises";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { listSidecarPaths } from "../../formats/sidecars/names.js";
import type { ServedContent } from "./content.js";
import { API_PATH, DRIVES_PATH, sendFromDrive, sendStacResponse } from "./drive-index.js";
import { resolveServedPath, sendFile, sendUserContent } from "./files.js";

/** The package's `dist` folder. This code runs from a bundle in `dist/lib`. */
const DIST = join(dirname(fileURLToPath(import.meta.url)), "..");

const APP_MEDIA_TYPES: Record<string, string | undefined> = {
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".jpg": "image/jpeg",
  ".wasm": "application/wasm",
};

interface ServerSettings extends ServedContent {
  /** The origins that CORS lets read the responses. "*" stands for any. */
  readonly origins: readonly string[];
}

async function sendViewerPage(response: ServerResponse, { rasters }: ServerSettings): Promise<void> {
  // The paths are percent-encoded, so none can contain `</script>`.
  const list = `<script type="application/json" id="served">${JSON.stringify(rasters)}</script></head>`;
  const page = (await readFile(join(DIST, "app/index.html"), "utf8")).replace("</head>", () => list);
  response.writeHead(200, { "content-type": "text/html; charset=utf-8" }).end(page);
}

async function handleRequest(
  request: IncomingMessage,
  response: ServerResponse,
  settings: ServerSettings,
): Promise<unknown> {
  const { host = "", origin = "" } = request.headers;
  // This guards against DNS rebinding, in which a web page points its own host name at this machine, and so reads the
  // files as if they were of its own origin.
  if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host))
    return response.writeHead(403).end("Use 127.0.0.1 or localhost.");
  response
    .setHeader("x-content-type-options", "nosniff")
    .setHeader("cache-control", "no-cache")
    .setHeader("vary", "origin");
  if (settings.origins.includes("*") || settings.origins.includes(origin)) {
    response.setHeader("access-control-allow-origin", settings.origins.includes("*") ? "*" : origin);
    response
      .setHeader("access-control-allow-headers", "range, content-type")
      .setHeader("access-control-expose-headers", "content-range, etag");
  }
  if (request.method === "OPTIONS") return response.writeHead(204).end();
  const parts = (request.url ?? "").split("?")[0].split("/").filter(Boolean).map(decodeURIComponent);
  const methods = ["GET", "HEAD", ...(settings.index && parts.join("/") === `${API_PATH}/search` ? ["POST"] : [])];
  if (!methods.includes(request.method ?? "")) return response.writeHead(405, { allow: methods.join(", ") }).end();
  if (parts.length === 0) return sendViewerPage(response, settings);
  if (settings.index && parts[0] === API_PATH)
    return sendStacResponse(request, response, settings.index, parts.slice(1));
  if (settings.index && parts[0] === DRIVES_PATH)
    return sendFromDrive(request, response, settings.index, parts.slice(1));

  const isServed = !settings.index && (settings.name === undefined || parts[0] === settings.name);
  const found = isServed && (await resolveServedPath(settings.root, parts.slice(settings.name === undefined ? 0 : 1)));
  if (found) return sendUserContent(request, response, found);
  // A single file is served with its sidecars, without which it may be misplaced.
  const isSidecar = listSidecarPaths(settings.name ?? "").includes(parts.join("/"));
  const sidecar = isSidecar && (await resolveServedPath(dirname(settings.root), parts));
  if (sidecar) return sendUserContent(request, response, sidecar);
  const appFile = await resolveServedPath(await realpath(parts[0] === "widget" ? DIST : join(DIST, "app")), parts);
  if (!appFile?.stats.isFile()) return response.writeHead(404).end();
  return sendFile(request, response, appFile, APP_MEDIA_TYPES[extname(appFile.path)] ?? "application/octet-stream");
}

/** Returns the listener that checks each request, and routes it to the viewer, the user's files or the index. */
export function createRequestListener(settings: ServerSettings): RequestListener {
  return (request, response) => {
    handleRequest(request, response, settings).catch((error: unknown) => {
      if (response.headersSent) response.destroy();
      else response.writeHead(error instanceof URIError ? 400 : 500).end();
    });
  };
}
