import { realpath } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { badQueryError } from "../../catalog/query/parse-query.js";
import type { Database } from "../../drives/db/database.js";
import { findIndexedFile, isFilePresent } from "../../drives/db/devices.js";
import type { LocateFile } from "../../drives/db/rows.js";
import { handleStacRequest } from "../../drives/stac-api/routes.js";
import { parseRequestJson } from "../../drives/stac-api/search-request.js";
import { getErrorMessage, hasCode } from "../../model/error.js";
import { toPrintable } from "../command.js";
import { resolveServedPath, sendUserContent } from "./files.js";

/** The first segment of the STAC API's paths. */
export const API_PATH = "stac";
/** The first segment of the paths of indexed files, which go on with the drive's name. */
export const DRIVES_PATH = "drives";
const MAX_BODY_BYTES = 2 ** 20;

async function readJsonBody(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request) {
    length += chunk.length;
    if (length <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (length > MAX_BODY_BYTES) throw badQueryError(`A search may be ${MAX_BODY_BYTES} bytes long at most.`);
  return parseRequestJson(Buffer.concat(chunks).toString() || "{}", "The body");
}

/** Answers a request to the STAC API. `parts` are the segments of the path after `API_PATH`. */
export async function sendStacResponse(
  request: IncomingMessage,
  response: ServerResponse,
  { run }: Database,
  parts: string[],
): Promise<void> {
  const origin = `http://${request.headers.host}`;
  const locate: LocateFile = ({ name }, path) =>
    [origin, DRIVES_PATH, ...[name, ...path.split("/")].filter((part) => part !== ".").map(encodeURIComponent)].join(
      "/",
    );
  const send = (status: number, type: string, json: unknown): unknown =>
    response.writeHead(status, { "content-type": type }).end(JSON.stringify(json));
  try {
    const { type, json } = await handleStacRequest(run, {
      base: `${origin}/${API_PATH}/`,
      parts,
      parameters: new URLSearchParams(request.url?.replace(/^[^?]*/, "")),
      body: request.method === "POST" ? await readJsonBody(request) : undefined,
      locate,
    });
    send(200, type, json);
  } catch (error) {
    const [status, code] = hasCode(error, "bad-selection")
      ? [400, "BadRequest"]
      : hasCode(error, "not-found")
        ? [404, "NotFound"]
        : [500, "ServerError"];
    if (status === 500) console.error(`rasterlens: ${toPrintable(getErrorMessage(error))}`);
    send(status, "application/json", { code, description: getErrorMessage(error) });
  }
}

/** Sends an indexed file, a sidecar of one, or a file within an indexed store. Nothing else on a drive is served. */
export async function sendFromDrive(
  request: IncomingMessage,
  response: ServerResponse,
  { run }: Database,
  [device = "", ...parts]: string[],
): Promise<unknown> {
  const file = await findIndexedFile(run, device, parts);
  if (!file) return response.writeHead(404).end();
  if (!(await isFilePresent(file.root, file.path, file.size))) {
    // The status is not 404, which a Zarr reader would take for a chunk of no data. The body has the form of an S3
    // error, whose code the library's HTTP store turns into words for its message.
    const body = `<Error><Code>PlugInTheDriveOrScanItAgain</Code><Drive>${encodeURIComponent(device)}</Drive></Error>`;
    return response.writeHead(409, { "content-type": "application/xml" }).end(body);
  }
  const found = await resolveServedPath(await realpath(file.root), parts);
  return found ? sendUserContent(request, response, found) : response.writeHead(404).end();
}
