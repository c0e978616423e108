import { createOverflowError } from "../decoder.js";
import { type BloscKernels, bloscModule } from "../wasm/blosc-kernels.js";
import { createWorkspaceDecoder, findEnd, stageInput } from "../wasm/workspace.js";

/** Decodes an LZ4 block of exactly `size` bytes. The result is in a workspace. */
export function decodeLz4Block(bytes: Uint8Array, size: number): Uint8Array {
  const { workspace, regions } = stageInput(bytes, size);
  const [input, output] = regions;
  const { decodeLz4 } = workspace.link<BloscKernels>(bloscModule);
  if (decodeLz4(input.byteOffset, findEnd(input), output.byteOffset, findEnd(output))) return output;
  throw new Error("its LZ4 is broken");
}

/** Decodes the LZ4 codec of numcodecs, which is the decoded size as a little-endian uint32 and then one LZ4 block. */
export const decodeLz4 = createWorkspaceDecoder((bytes, { limit }) => {
  const size = new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
  if (size > limit) throw createOverflowError(limit);
  return decodeLz4Block(bytes.subarray(4), size);
});
