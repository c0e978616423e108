import { type FilterKernels, filterModule } from "../wasm/filter-kernels.js";
import { createWorkspaceDecoder, type Reservation, stageInput } from "../wasm/workspace.js";

/**
 * Undoes a byte shuffle into `output`, and returns that. `planes` holds the first byte of every value, then the second
 * byte of every value, and so on. Bytes left over after the last whole value are not shuffled. If a workspace is given,
 * both arrays are in it, and a few bytes after `output` may be overwritten.
 */
export function unshuffle(
  workspace: Reservation["workspace"] | undefined,
  planes: Uint8Array,
  valueBytes: number,
  output: Uint8Array,
): Uint8Array {
  const count = Math.floor(planes.length / valueBytes);
  if (workspace && filterModule)
    workspace
      .link<FilterKernels>(filterModule)
      .unshuffle(planes.byteOffset, count, count, valueBytes, output.byteOffset);
  else {
    for (let i = 0; i < count; i++) {
      for (let byte = 0; byte < valueBytes; byte++) output[i * valueBytes + byte] = planes[byte * count + i];
    }
  }
  output.set(planes.subarray(count * valueBytes), count * valueBytes);
  return output;
}

/**
 * Undoes the shuffle filter of numcodecs and HDF5. zarrita's version is not used, because it takes the size of a value
 * from the array's type and not from the filter's `elementsize`.
 */
export const decodeShuffle = createWorkspaceDecoder((bytes, { configuration: { elementsize = 4 } }) => {
  const valueBytes = Math.max(1, Number(elementsize));
  if (!Number.isInteger(valueBytes)) throw new Error("its shuffle filter has an impossible element size");
  if (valueBytes === 1) return bytes;
  if (!filterModule) return unshuffle(undefined, bytes, valueBytes, new Uint8Array(bytes.length));
  const { workspace, regions } = stageInput(bytes, bytes.length);
  return unshuffle(workspace, regions[0], valueBytes, regions[1]);
});
