// Reads the messages that say how a dataset's values are stored (specification, IV.A.2.e, f, i and l).
import { type FieldReader, padTo8 } from "../file/fields.js";
import type { MetadataReader } from "../file/hdf5-file.js";
import { type Dataspace, type Hdf5Datatype, parseDataspace, parseDatatype } from "./datatype.js";
import { type HeaderMessage, MESSAGE, resolveMessage } from "./object-header.js";

/** The ways to find a chunk, in the order of the numbers that a layout message gives them. */
const CHUNK_INDEXES = [
  "version 1 B-tree",
  "single chunk",
  "implicit",
  "fixed array",
  "extensible array",
  "version 2 B-tree",
] as const;

/** The layout of a dataset that is stored in chunks. */
export interface ChunkedLayout {
  readonly kind: "chunked";
  readonly chunkShape: readonly number[];
  readonly index: (typeof CHUNK_INDEXES)[number];
  /** The address of the index, or of the first chunk if there is no index. It is `UNDEFINED` if nothing is stored. */
  readonly address: number;
  /** Whether the chunks that reach past the dataset's edge are stored without its filters. */
  readonly hasUnfilteredEdges: boolean;
  /** The stored size and the filter mask of a single chunk that has filters. */
  readonly singleChunk?: { readonly size: number; readonly filterMask: number };
}

/** Says where a dataset's values are. Compact values lie inside the layout message itself. */
type DatasetLayout =
  | ChunkedLayout
  | { readonly kind: "contiguous" | "compact"; readonly address: number; readonly size?: number }
  | { readonly kind: "virtual" | "external" };

/** One step of a dataset's filter pipeline. */
export interface Hdf5Filter {
  /** The number that The HDF Group has registered for it. */
  readonly id: number;
  /** Its settings, which the library calls `cd_values`. */
  readonly clientData: number[];
}

/** What a dataset's header says, apart from its attributes. */
export interface Hdf5Dataset extends Dataspace {
  readonly type: Hdf5Datatype;
  readonly layout: DatasetLayout;
  /** The filters, in the order in which the writer applied them. */
  readonly filters: readonly Hdf5Filter[];
  /** The stored form of the value of cells that were never written, if it is not the default of 0. */
  readonly fillBytes: Uint8Array | undefined;
}

const [COMPACT, CONTIGUOUS, CHUNKED, VIRTUAL] = [0, 1, 2, 3];
const [HAS_UNFILTERED_EDGES, HAS_FILTERED_SINGLE_CHUNK] = [1, 2];
/** The size of the settings of each index. They are skipped, since the index's own header repeats them. */
const INDEX_SETTINGS_BYTES = [0, 0, 0, 1, 5, 6];
const HAS_FILL_VALUE = 32;
const FIRST_PLUGIN_FILTER = 256;

/** Reads the sizes of a chunk. The last one is that of an element, and is dropped. */
function readChunkShape(fields: FieldReader, count: number, sizeBytes: number): number[] {
  return Array.from({ length: count }, () => fields.uint(sizeBytes)).slice(0, -1);
}

function createBtree1Layout(address: number, chunkShape: number[]): ChunkedLayout {
  return { kind: "chunked", chunkShape, index: "version 1 B-tree", address, hasUnfilteredEdges: false };
}

function parseCompactLayout(fields: FieldReader, sizeBytes: number): DatasetLayout {
  const { start, remaining } = fields.takeFields(fields.uint(sizeBytes));
  return { kind: "compact", address: start, size: remaining };
}

/** Parses versions 1 and 2, which HDF5 wrote before release 1.6.3. */
function parseOldLayout(fields: FieldReader): DatasetLayout {
  const [count, layoutClass] = [fields.uint(1), fields.uint(1)];
  fields.skip(5);
  if (layoutClass === COMPACT) return parseCompactLayout(fields.skip(4 * count), 4);
  if (layoutClass === CONTIGUOUS) return { kind: "contiguous", address: fields.address() };
  return createBtree1Layout(fields.address(), readChunkShape(fields, count, 4));
}

function parseIndexedLayout(fields: FieldReader): ChunkedLayout {
  const flags = fields.uint(1);
  const chunkShape = readChunkShape(fields, fields.uint(1), fields.uint(1));
  const indexType = fields.uint(1);
  const index = CHUNK_INDEXES[indexType];
  if (!index) throw new Error(`its chunk index is of the unknown type ${indexType}`);
  const hasSize = index === "single chunk" && flags & HAS_FILTERED_SINGLE_CHUNK;
  const singleChunk = hasSize ? { size: fields.length(), filterMask: fields.uint(4) } : undefined;
  const address = fields.skip(INDEX_SETTINGS_BYTES[indexType]).address();
  const hasUnfilteredEdges = (flags & HAS_UNFILTERED_EDGES) !== 0;
  return { kind: "chunked", chunkShape, index, address, hasUnfilteredEdges, singleChunk };
}

function parseLayout(fields: FieldReader): DatasetLayout {
  // Version 5, of HDF5 2.0, only widens the sizes in a chunk index, and each index says how wide its own are.
  const version = fields.expectVersion("its layout", 1, 2, 3, 4, 5);
  if (version < 3) return parseOldLayout(fields);
  const layoutClass = fields.uint(1);
  if (layoutClass === COMPACT) return parseCompactLayout(fields, 2);
  if (layoutClass === CONTIGUOUS) return { kind: "contiguous", address: fields.address(), size: fields.length() };
  if (layoutClass === VIRTUAL) return { kind: "virtual" };
  if (layoutClass !== CHUNKED) throw new Error(`its layout is of the unknown class ${layoutClass}`);
  if (version > 3) return parseIndexedLayout(fields);
  const count = fields.uint(1);
  return createBtree1Layout(fields.address(), readChunkShape(fields, count, 4));
}

function parseFilters(fields: FieldReader): Hdf5Filter[] {
  const isPadded = fields.expectVersion("its list of filters", 1, 2) === 1;
  const count = fields.uint(1);
  if (count > 32) throw new Error("it has more filters than a chunk's mask has bits");
  if (isPadded) fields.skip(6);
  return Array.from({ length: count }, () => {
    const id = fields.uint(2);
    const nameBytes = isPadded || id >= FIRST_PLUGIN_FILTER ? fields.uint(2) : 0;
    const valueCount = fields.skip(2).uint(2);
    fields.skip(isPadded ? padTo8(nameBytes) : nameBytes);
    const clientData = Array.from({ length: valueCount }, () => fields.uint(4));
    if (isPadded) fields.skip(4 * (valueCount % 2));
    return { id, clientData };
  });
}

/** Moves to the size of the value in a fill value message, and returns undefined if it holds no value. */
function skipToFillValue(fields: FieldReader): FieldReader | undefined {
  const version = fields.expectVersion("its fill value", 1, 2, 3);
  const isDefined = version === 3 ? fields.uint(1) & HAS_FILL_VALUE : fields.skip(2).uint(1);
  return isDefined ? fields : undefined;
}

/** Returns what a header says of a dataset, or undefined if it is that of a group or of a named datatype. */
export async function readDataset(
  reader: MetadataReader,
  messages: readonly HeaderMessage[],
): Promise<Hdf5Dataset | undefined> {
  const has = (wanted: number): boolean => messages.some(({ type }) => type === wanted);
  if (!has(MESSAGE.layout) && !has(MESSAGE.dataspace)) return undefined;
  const [layout, dataspace, datatype, filters, fill, oldFill] = await Promise.all(
    (["layout", "dataspace", "datatype", "filters", "fillValue", "oldFillValue"] as const).map((name) => {
      const message = messages.find(({ type }) => type === MESSAGE[name]);
      return message && resolveMessage(reader, message);
    }),
  );
  if (!layout || !dataspace || !datatype) throw new Error("it has no layout, no shape or no type");
  const type = parseDatatype(datatype);
  const fillFields = fill ? skipToFillValue(fill) : oldFill;
  return {
    ...parseDataspace(dataspace),
    type,
    layout: has(MESSAGE.externalFiles) ? { kind: "external" } : parseLayout(layout),
    filters: filters ? parseFilters(filters) : [],
    fillBytes: fillFields?.uint(4) === type.size ? fillFields.take(type.size) : undefined,
  };
}
