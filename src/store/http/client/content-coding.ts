import { pipeline, Readable, type Transform } from "node:stream";
import zlib from "node:zlib";
import type { ReplyBody } from "./reply-body.js";

/** Each coding multiplies what a small reply can decode to. `fetch` has the same limit. */
const MAX_CODINGS = 5;
/** Like browsers, `fetch` accepts a stream that lacks its end. */
const LENIENT = { finishFlush: zlib.constants.Z_SYNC_FLUSH };

/** Each decoder is given its first byte, because some servers send "deflate" without its zlib wrapper. */
const DECODERS = new Map<string, (firstByte: number) => Transform>([
  ["gzip", () => zlib.createGunzip(LENIENT)],
  ["x-gzip", () => zlib.createGunzip(LENIENT)],
  ["deflate", (firstByte) => ((firstByte & 0x0f) === 8 ? zlib.createInflate(LENIENT) : zlib.createInflateRaw(LENIENT))],
  ["br", () => zlib.createBrotliDecompress({ finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH })],
]);
// Node has Zstandard from version 22.15.
const createZstdDecoder: (() => Transform) | undefined = Reflect.get(zlib, "createZstdDecompress");
if (createZstdDecoder) DECODERS.set("zstd", () => createZstdDecoder());

type Parts = AsyncGenerator<Uint8Array, void>;

async function* readParts(body: ReplyBody): Parts {
  for (let part = await body.read(); part; part = await body.read()) yield part;
}

async function* decodeParts(parts: Parts, createDecoder: (firstByte: number) => Transform): Parts {
  const { value: first } = await parts.next();
  if (!first) return;
  const decoder = createDecoder(first[0]);
  decoder.write(first);
  // A failure of either stream destroys the decoder, and is thrown when that is read.
  yield* pipeline(Readable.from(parts), decoder, () => undefined);
}

/** Yields a body with its Content-Encoding undone. As in `fetch`, a body with an unknown coding is left as it is. */
export function decodeContent(body: ReplyBody, contentEncoding: string): Parts {
  const codings = contentEncoding.toLowerCase().split(",");
  if (codings.length > MAX_CODINGS) throw new Error("its reply has too many content codings");
  const decoders = codings.flatMap((coding) => DECODERS.get(coding.trim()) ?? []);
  return decoders.length < codings.length ? readParts(body) : decoders.reduceRight(decodeParts, readParts(body));
}
