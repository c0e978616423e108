// Translates HDF5's filters, and the layout of its numbers, into codecs.
import type { CodecStep } from "../../../codec/decode.js";
import { RasterLensError } from "../../../model/error.js";
import type { Hdf5Filter } from "../objects/dataset.js";
import type { Hdf5Datatype } from "../objects/datatype.js";

/** The names of filters, by the numbers in The HDF Group's registry, and the codecs of those that are read. */
const FILTERS: Readonly<Record<number, readonly [name: string, codec?: string]>> = {
  1: ["deflate", "zlib"],
  2: ["shuffle", "shuffle"],
  3: ["fletcher32", "fletcher32"],
  4: ["szip", "rasterlens.szip"],
  5: ["nbit"],
  6: ["scaleoffset", "rasterlens.hdf5"],
  307: ["bzip2", "bz2"],
  32000: ["lzf", "rasterlens.hdf5"],
  32001: ["blosc", "blosc"],
  32004: ["lz4", "rasterlens.hdf5"],
  32008: ["bitshuffle"],
  32013: ["zfp"],
  32015: ["zstd", "zstd"],
  32017: ["sz"],
  32024: ["sz3"],
  32026: ["blosc2"],
};

/** Returns the name by which a filter is shown. */
export function getFilterName({ id }: Hdf5Filter): string {
  return FILTERS[id]?.[0] ?? `number ${id}`;
}

/** Returns the codec that undoes a filter, and throws if there is none. `what` names the dataset in the message. */
export function createFilterStep(filter: Hdf5Filter, type: Hdf5Datatype, what: string): CodecStep {
  const [name, id] = FILTERS[filter.id] ?? [];
  if (!id) {
    const fault = `${what} is stored with the HDF5 filter ${getFilterName(filter)}, which is not read.`;
    throw new RasterLensError("unsupported", `${fault} Rewrite it with Deflate, as h5repack -f GZIP=4 does.`);
  }
  const { clientData } = filter;
  if (id === "shuffle") return { id, configuration: { elementsize: clientData[0] ?? type.size } };
  return { id, configuration: id.startsWith("rasterlens.") ? { name, clientData } : {} };
}

/** Lists the steps by which a writer turns values into the bytes that it gives to the filters. */
export function listValueSteps(type: Hdf5Datatype): CodecStep[] {
  if (type.kind !== "number") return [];
  const isFloat16 = type.dataType === "float32" && type.size === 2;
  const ids = [...(isFloat16 ? ["rasterlens.float16"] : []), ...(type.isBigEndian ? ["rasterlens.big-endian"] : [])];
  return ids.map((id) => ({ id, configuration: { valueBytes: type.size } }));
}
