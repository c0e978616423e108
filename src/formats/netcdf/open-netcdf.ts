import { product } from "../../array/shape.js";
import { bytesPerValue } from "../../model/data-type.js";
import { corruptError } from "../../model/error.js";
import { MAX_COORDINATE_VALUES } from "../../model/limits.js";
import type { BlockArray, RasterSet } from "../../model/raster.js";
import type { Store } from "../../store/store.js";
import type { ContainerArray } from "../cf/container.js";
import { openContainer } from "../cf/open-container.js";
import type { OpenContext } from "../context.js";
import { createContiguousArray } from "./contiguous-array.js";
import { DEFAULT_FILL_VALUES, findImplicitNodata, joinCharsAsText } from "./conventions.js";
import { describeNetcdfVariable } from "./details.js";
import { type HeaderVariable, type NetcdfHeader, readHeader } from "./header.js";
import { padToFour, toValueType } from "./specification.js";

/** A record coordinate is read whole if the records take no more than this, or are no more than a first view needs. */
const MAX_GATHERED_BYTES = 128 * 1024;
const MAX_GATHERED_RECORDS = 3;

/** The part of a file that holds the record variables. Each record has one slice of each of them. */
interface Records {
  readonly count: number;
  /** The size of one record in bytes. */
  readonly stride: number;
}

function isRecordVariable({ dims }: HeaderVariable): boolean {
  return dims[0]?.size === 0;
}

/** Returns the bytes of a variable, or of its part of one record, without padding. */
function measureVariable({ dims, type }: HeaderVariable): number {
  return product(dims.map(({ size }) => size || 1)) * bytesPerValue(toValueType(type));
}

/** Returns how many items there are, given a test that is true for each index below that count and for no other. */
async function countByBisection(exists: (index: number) => Promise<boolean>): Promise<number> {
  let [low, high] = [0, 1];
  while (high <= MAX_COORDINATE_VALUES && (await exists(high - 1))) [low, high] = [high, 2 * high];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (await exists(middle - 1)) low = middle;
    else high = middle;
  }
  return low;
}

async function findRecords(store: Store, header: NetcdfHeader, signal?: AbortSignal): Promise<Records> {
  const variables = header.variables.filter(isRecordVariable);
  const sizes = variables.map(measureVariable);
  // The records of a lone record variable are not padded ("Note on padding", in the specification).
  const stride = sizes.length === 1 ? sizes[0] : sizes.reduce((total, size) => total + padToFour(size), 0);
  if (header.recordCount !== undefined || sizes.length === 0) return { count: header.recordCount ?? 0, stride };

  // A file that was written as a stream has as many records as fit in it.
  const firstRecordEnd = Math.max(...variables.map(({ begin }, index) => begin + sizes[index]));
  const fileSize = header.fileSize ?? (await store.size?.(signal));
  if (fileSize !== undefined)
    return { count: Math.max(0, Math.floor((fileSize - firstRecordEnd) / stride) + 1), stride };
  const hasRecord = async (index: number): Promise<boolean> => {
    const offset = firstRecordEnd + index * stride - 1;
    return Number.isSafeInteger(offset) && (await store.get("", { offset, length: 1 }, signal))?.length === 1;
  };
  return { count: await countByBisection(hasRecord), stride };
}

function createArray(
  context: OpenContext,
  header: NetcdfHeader,
  records: Records,
  variable: HeaderVariable,
): ContainerArray {
  const { fileSize = Number.MAX_SAFE_INTEGER } = header;
  const { name, dims, attributes, type, begin } = variable;
  const what = `"${name}" in ${context.store.name}`;
  const dataType = toValueType(type);
  const valueBytes = bytesPerValue(dataType);
  const shape = dims.map(({ size }) => size || records.count);
  const recordStride = isRecordVariable(variable) ? records.stride : undefined;

  function createValues(): BlockArray {
    const end = begin + (recordStride ?? 0) * (records.count - 1) + measureVariable(variable);
    if (!shape.includes(0) && !(end <= fileSize)) throw corruptError(what, "the file ends before its values do");
    if (begin < header.byteLength) throw corruptError(what, "its values start within the file's header");
    const codecs = valueBytes > 1 ? [{ id: "rasterlens.big-endian", configuration: { valueBytes } } as const] : [];
    const fill = DEFAULT_FILL_VALUES[dataType];
    return createContiguousArray(context, { what, dataType, shape, fill, byteOffset: begin, recordStride, codecs });
  }

  let values: BlockArray | undefined;
  const array: ContainerArray = {
    isArray: true,
    path: name,
    shape,
    dimensionNames: dims.map((dim) => dim.name),
    attributes,
    fillValue: findImplicitNodata(dataType, attributes),
    isScattered: records.count > MAX_GATHERED_RECORDS && (recordStride ?? 0) * records.count > MAX_GATHERED_BYTES,
    openValues() {
      values ??= createValues();
      return values;
    },
    describe: async (asVariable) => describeNetcdfVariable(context.store.name, header, variable, asVariable),
  };
  return type === "char" ? joinCharsAsText(array, what) : array;
}

/** Opens a classic, 64-bit offset or CDF-5 file, reading only its header. */
export async function openNetcdf(context: OpenContext, signal?: AbortSignal): Promise<RasterSet> {
  const { store } = context;
  const header = await readHeader(store.name, context.file, signal);
  const records = await findRecords(store, header, signal);
  const root = { isArray: false, path: "", attributes: header.attributes } as const;
  const arrays = header.variables.map((variable) => createArray(context, header, records, variable));
  if (arrays.some(({ path }) => /^\.{0,2}$/.test(path))) throw corruptError(store.name, "a variable has no name");
  const container = { name: store.name, description: "a NetCDF file", nodes: [root, ...arrays] };
  return { ...(await openContainer(container, context)), fileSize: store.size };
}
