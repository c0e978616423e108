import wasmUrl from "@jsquash/webp/codec/dec/webp_dec.wasm?url&inline";
import decode, { init } from "@jsquash/webp/decode.js";

// libwebp itself rather than the browser's decoder, which multiplies colours by alpha and is absent from Node.

let ready: Promise<void> | undefined;

async function start(): Promise<void> {
  const module = await WebAssembly.compile(await (await fetch(wasmUrl)).arrayBuffer());
  await (init as (module: WebAssembly.Module) => Promise<void>)(module);
}

/** Pixel-interleaved RGB or RGBA bytes. */
export async function decodeWebp(bytes: Uint8Array, samples: number): Promise<Uint8Array> {
  ready ??= start();
  await ready;
  const rgba = (await decode(bytes.slice().buffer)).data;
  const result = new Uint8Array((rgba.length / 4) * samples);
  for (let pixel = 0; pixel < rgba.length / 4; pixel++) {
    for (let sample = 0; sample < samples; sample++) result[pixel * samples + sample] = rgba[pixel * 4 + sample];
  }
  return result;
}
