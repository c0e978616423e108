// For the corpus's own checker. The virtual chunks of its repository `virtual-v2` name a host that does not exist, so
// this answers for that host with the corpus's copy of the file.
import { readFileSync } from "node:fs";
import { join } from "node:path";

export { open } from "../dist/lib/index.js";

const archive = readFileSync(join(process.env.CORPUS, "icechunk/archive.bin"));
const plainFetch = globalThis.fetch;
globalThis.fetch = async (input, init) => {
  const request = new Request(input, init);
  if (request.url !== "https://archive.example.org/archive.bin") return plainFetch(input, init);
  const [first, last] = request.headers.get("range").match(/\d+/g).map(Number);
  const headers = { "content-range": `bytes ${first}-${last}/${archive.length}` };
  return new Response(archive.subarray(first, last + 1), { status: 206, headers });
};
