import { getDecoder } from "geotiff";
import { decodeBlockInPlace } from "../../src/codec/decode.ts";
import { createTiffJob } from "../../src/formats/tiff/image/block-codecs.ts";

const SIDE = 512;

/** Each gives a function from a tile's stored bytes to its values, with the predictor undone. */
const decoders = {
  async geotiff(compression) {
    const layout = { tileWidth: SIDE, tileHeight: SIDE, predictor: 2, bitsPerSample: [16], planarConfiguration: 1 };
    const decoder = await getDecoder(compression, layout);
    return (bytes) => decoder.decode(bytes.buffer);
  },
  /** It only inflates, so the predictor is undone after the clock has stopped. */
  async DecompressionStream() {
    return (bytes) => {
      const { readable, writable } = new DecompressionStream("deflate");
      const writer = writable.getWriter();
      writer.write(bytes);
      writer.close();
      return new Response(readable).arrayBuffer();
    };
  },
  async rasterlens(compression) {
    const layout = { width: SIDE, height: SIDE, samples: 1, dataType: "uint16", bits: 16 };
    const job = createTiffJob({ compression, predictor: 2, isLittleEndian: true, ...layout }, SIDE);
    return (bytes) => decodeBlockInPlace(job, bytes);
  },
};

function undoPredictor(buffer) {
  const values = new Uint16Array(buffer);
  for (let i = 0; i < values.length; i++) if (i % SIDE > 0) values[i] += values[i - 1];
}

self.onmessage = async ({ data: { name, compression, url, tiles } }) => {
  const file = new Uint8Array(await (await fetch(url)).arrayBuffer());
  const [warm, ...stored] = [tiles[0], ...tiles].map(([offset, length]) => file.slice(offset, offset + length));
  const decode = await decoders[name](compression);
  await decode(warm);
  const decoded = [];
  const started = performance.now();
  for (const bytes of stored) decoded.push(await decode(bytes));
  const ms = performance.now() - started;
  if (name === "DecompressionStream") decoded.forEach(undoPredictor);
  const hex = (digest) => Array.from(new Uint8Array(digest), (byte) => byte.toString(16).padStart(2, "0")).join("");
  const digests = await Promise.all(decoded.map((values) => crypto.subtle.digest("SHA-256", values).then(hex)));
  self.postMessage({ ms, digests });
};
