import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type Command, UsageError } from "../command.js";
import { openContent } from "../server/content.js";
import { API_PATH } from "../server/drive-index.js";
import { createRequestListener } from "../server/routes.js";

const HOST = "127.0.0.1";
const DEFAULT_PORT = 8420;
const MAX_PRINTED_LINKS = 10;

function parseOrigin(text: string): string {
  if (URL.canParse(text) && /^https?:/.test(text)) return new URL(text).origin;
  throw new UsageError(`"${text}" is not an origin. Give one such as https://example.org.`);
}

/** The `serve` command. It listens on the loopback address only. */
export const serveCommand: Command = {
  help: `rasterlens serve PATH [--port N] [--cors] [--allow ORIGIN]
Serves the viewer and a file, a folder or an index, on this machine alone.

  PATH             A raster file or store, or a folder of them; or an index, as a STAC API
  --port N         By default ${DEFAULT_PORT}, or any free port if that is taken. 0 is any
  --cors           Let every web page that you visit read the files
  --allow ORIGIN   Let the pages of one origin read them. May be repeated`,
  positionals: ["PATH"],
  options: { port: { type: "string" }, cors: { type: "boolean" }, allow: { type: "string", multiple: true } },

  async run([path], { port: portFlag, cors, allow = [] }) {
    if (portFlag !== undefined && !(/^\d+$/.test(String(portFlag)) && Number(portFlag) < 65_536))
      throw new UsageError(`"${portFlag}" is not a port. Give 0 to 65535.`);
    const origins = cors ? ["*"] : (allow as string[]).map(parseOrigin);
    const settings = { ...(await openContent(path)), origins };
    const server = createServer(createRequestListener(settings));
    const listen = (port: number): Promise<unknown> => once(server.listen(port, HOST), "listening");
    await listen(Number(portFlag ?? DEFAULT_PORT)).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "EADDRINUSE") throw error;
      if (portFlag !== undefined) throw new Error(`Port ${portFlag} is in use. Give another, or 0 for any.`);
      return listen(0);
    });
    const url = `http://${HOST}:${(server.address() as AddressInfo).port}/`;
    const links = settings.rasters
      .slice(0, MAX_PRINTED_LINKS)
      .map((raster) => `${url}#url=${encodeURIComponent(raster).replaceAll("%2F", "/")}`);
    console.log([url, ...links].join("\n"));
    if (settings.index) console.error(`The STAC API is at ${url}${API_PATH}/`);
    console.error(`Serving ${settings.root}. Press Ctrl+C to stop.`);
  },
};
