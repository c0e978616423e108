/**
 * Compresses bytes with Deflate, in a zlib or a gzip wrapper. In Node, platform-deflate.node.ts takes its place.
 */
export async function deflateWithPlatform(bytes: Uint8Array, wrapper: "zlib" | "gzip"): Promise<Uint8Array> {
  const stream = new CompressionStream(wrapper === "zlib" ? "deflate" : "gzip");
  const input = new ReadableStream({
    start(controller) {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  return new Uint8Array(await new Response(input.pipeThrough(stream)).arrayBuffer());
}
