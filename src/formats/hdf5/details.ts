import { computeBlockBytes } from "../../array/blocks.js";
import { product } from "../../array/shape.js";
import { type Finding, quoteForShell } from "../../model/details.js";
import { isSpatial } from "../../model/dimension.js";
import { describeBytes } from "../../model/limits.js";
import type { ArrayAsVariable, ContainerArray, StorageDetails } from "../cf/container.js";
import { getFilterName } from "./data/filters.js";
import type { Hdf5Variable } from "./dimensions.js";

const SMALL_CHUNK_BYTES = 16 * 2 ** 10;
const MAX_SMALL_CHUNKS = 256;
/** Chunks that hold several slices are reported if the map of one slice must decode more than this. */
const WASTEFUL_MAP_BYTES = 32 * 2 ** 20;
/** The rows and columns of the chunks that are advised. */
const ADVISED_CHUNK_SIZE = 1024;

/** Returns what makes a chunked variable slow to map from afar, with the command that rechunks it. */
function findChunkingProblems(fileName: string, path: string, { dims, values }: ArrayAsVariable): Finding[] {
  const chunkBytes = computeBlockBytes(values);
  const slicesPerChunk = product(
    dims.map((dim, axis) => (isSpatial(dim) ? 1 : Math.min(dim.size, values.blockShape[axis]))),
  );
  const chunksPerSlice = product(
    dims.map((dim, axis) => (isSpatial(dim) ? Math.ceil(dim.size / values.blockShape[axis]) : 1)),
  );
  const sizes = dims.map((dim) => (isSpatial(dim) ? Math.min(dim.size, ADVISED_CHUNK_SIZE) : 1)).join("x");
  const localName = quoteForShell(fileName.replace(/^\w+:\/\/.*\//, ""));
  const fix = `h5repack -l ${quoteForShell(`/${path}:CHUNK=${sizes}`)} ${localName} rechunked.nc`;
  if (slicesPerChunk > 1 && chunkBytes * chunksPerSlice > WASTEFUL_MAP_BYTES) {
    const cost = describeBytes(chunkBytes * chunksPerSlice);
    return [{ fault: `Each chunk holds ${slicesPerChunk} slices, so most readers decode ${cost} to map one.`, fix }];
  }
  if (chunkBytes < SMALL_CHUNK_BYTES && chunksPerSlice > MAX_SMALL_CHUNKS)
    return [{ fault: `One slice is spread over ${chunksPerSlice} chunks of ${describeBytes(chunkBytes)}.`, fix }];
  return [];
}

/** Returns how a variable is stored, with its own attributes, and what makes it slow to read from afar. */
export function describeHdf5Variable(
  { file, node, isNetcdf }: Hdf5Variable,
  { attributes }: Pick<ContainerArray, "attributes">,
  understood: ArrayAsVariable,
): StorageDetails {
  const { layout, filters } = node.dataset;
  const isChunked = layout.kind === "chunked";
  const findings = isChunked ? findChunkingProblems(file.name, node.path, understood) : [];
  return {
    format: isNetcdf ? "NetCDF-4" : "HDF5",
    codecs: isChunked && filters.length > 0 ? filters.map(getFilterName) : ["none"],
    attributes,
    // An empty list would call the file cloud-optimised, which good chunks alone do not make it.
    findings: findings.length > 0 ? findings : undefined,
  };
}
