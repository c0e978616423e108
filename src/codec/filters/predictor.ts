import { type DataType, viewAs, viewAsBytes } from "../../model/data-type.js";
import { type FilterKernels, filterModule } from "../wasm/filter-kernels.js";
import { createWorkspaceDecoder, findEnd, stageInput } from "../wasm/workspace.js";

/** The configuration of both predictors. */
type PredictedRows = {
  valueBytes: number;
  /** The number of values in a row, counting every sample of every pixel. */
  rowLength: number;
  /** The number of values in a pixel. A value is predicted from the same sample of the pixel to its left. */
  samples: number;
};

/** Throws unless some bytes are whole rows, which the kernels rely on. */
function checkRows(bytes: Uint8Array, { valueBytes, rowLength }: PredictedRows): void {
  if (bytes.length % (rowLength * valueBytes) !== 0) throw new Error("it does not hold whole rows for its predictor");
}

/** Does what the kernel of the same name does, where WebAssembly is forbidden. */
function undoDifferencing(bytes: Uint8Array, valueBytes: number, rowLength: number, samples: number): Uint8Array {
  const values = viewAs(`uint${valueBytes * 8}` as DataType, bytes) as Uint32Array;
  for (let row = 0; row < values.length; row += rowLength) {
    for (let i = row + samples; i < row + rowLength; i++) values[i] += values[i - samples];
  }
  return viewAsBytes(values);
}

/**
 * Undoes horizontal differencing, which is predictor 2 (TIFF 6.0, section 14), on little-endian values. The sums wrap
 * as unsigned integers, whatever the values' type.
 */
export const decodeDifferencing = createWorkspaceDecoder((bytes, { configuration }) => {
  const { valueBytes, rowLength, samples } = configuration as PredictedRows;
  checkRows(bytes, configuration as PredictedRows);
  if (![1, 2, 4, 8].includes(valueBytes)) throw new Error(`predictor 2 cannot apply to values of ${valueBytes} bytes`);
  if (!filterModule) return undoDifferencing(bytes, valueBytes, rowLength, samples);
  const { workspace, regions } = stageInput(bytes, 0);
  const [rows] = regions;
  const kernels = workspace.link<FilterKernels>(filterModule);
  kernels.undoDifferencing(rows.byteOffset, findEnd(rows), rowLength, valueBytes, samples);
  return rows;
});

/**
 * Undoes the floating-point predictor, which is predictor 3 (Adobe Photoshop TIFF Technical Note 3). A row holds the
 * most significant byte of every value, then the next byte of every value, and so on, and those bytes are differenced.
 * The result is little-endian, whatever the file's byte order.
 */
export const decodeFloatPredictor = createWorkspaceDecoder((bytes, { configuration }) => {
  const { valueBytes, rowLength, samples } = configuration as PredictedRows;
  checkRows(bytes, configuration as PredictedRows);
  if (filterModule) {
    const { workspace, regions } = stageInput(bytes, bytes.length);
    const [rows, output] = regions;
    const kernels = workspace.link<FilterKernels>(filterModule);
    kernels.undoFloatPredictor(rows.byteOffset, findEnd(rows), rowLength, valueBytes, samples, output.byteOffset);
    return output;
  }
  const rowBytes = rowLength * valueBytes;
  const planes = undoDifferencing(bytes, 1, rowBytes, samples);
  const result = new Uint8Array(bytes.length);
  for (let row = 0; row < bytes.length; row += rowBytes) {
    for (let byte = 0; byte < valueBytes; byte++) {
      const plane = row + (valueBytes - 1 - byte) * rowLength;
      for (let i = 0; i < rowLength; i++) result[row + i * valueBytes + byte] = planes[plane + i];
    }
  }
  return result;
});
