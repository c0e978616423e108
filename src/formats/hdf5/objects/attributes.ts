// Reads an object's attributes, from its header or from dense storage (specification, IV.A.2.m and v).
import { product } from "../../../array/shape.js";
import type { Stored } from "../../../model/data-type.js";
import type { JsonObject } from "../../../model/text/json.js";
import { decodeChars, toJsonNumber } from "../../netcdf/conventions.js";
import { FieldReader, padTo8 } from "../file/fields.js";
import { readVariableLength } from "../file/global-heap.js";
import type { MetadataReader } from "../file/hdf5-file.js";
import { decodeNumbers, decodeStoredText, type Hdf5Datatype, parseDataspace, parseDatatype } from "./datatype.js";
import { readDenseStorage } from "./dense-storage.js";
import { type HeaderMessage, IS_SHARED, MESSAGE, readSharedFromHeap, resolveMessage } from "./object-header.js";

const [HAS_SHARED_DATATYPE, HAS_SHARED_DATASPACE] = [1, 2];
/** What an element of text or a list is taken to cost in memory, beside its own bytes. */
const ELEMENT_BYTES = 256;
const ATTACHMENT_BYTES = 64;

/** Returns stored elements as JSON values. A reference becomes the address of the object that it refers to. */
export async function decodeElements(
  reader: MetadataReader,
  bytes: Uint8Array,
  type: Hdf5Datatype,
): Promise<unknown[]> {
  const count = Math.floor(bytes.length / type.size);
  reader.charge(count * (type.kind === "number" ? 16 : ELEMENT_BYTES));
  if (type.kind === "number") return Array.from<Stored, unknown>(decodeNumbers(bytes, type), toJsonNumber);
  const fields = new FieldReader(bytes, reader.sizes);
  async function decodeElement(stored: FieldReader): Promise<unknown> {
    if (type.kind === "reference") return stored.address();
    if (type.kind === "list")
      return decodeElements(reader, await readVariableLength(reader, stored, type.element.size), type.element);
    if (type.kind !== "text") return null;
    return decodeStoredText(type.isVariableLength ? await readVariableLength(reader, stored, 1) : stored.bytes, type);
  }
  return Promise.all(Array.from({ length: count }, () => decodeElement(fields.takeFields(type.size))));
}

/** Returns a dimension scale's `REFERENCE_LIST`, as the address and the axis of each dataset that it is attached to. */
function decodeAttachments(reader: MetadataReader, bytes: Uint8Array, size: number): [number, number][] {
  const count = size < reader.sizes.addressBytes + 4 ? 0 : bytes.length / size;
  reader.charge(count * ATTACHMENT_BYTES);
  const fields = new FieldReader(bytes, reader.sizes);
  return Array.from({ length: count }, () => {
    const attachment = fields.takeFields(size);
    return [attachment.address(), attachment.uint(4)];
  });
}

/** Returns an attribute's name and value, or nothing if it is of a type that has no JSON value, such as a compound. */
async function parseAttribute(reader: MetadataReader, fields: FieldReader): Promise<[string, unknown][]> {
  const version = fields.expectVersion("an attribute", 1, 2, 3);
  const flags = fields.uint(1);
  const sizes = [fields.uint(2), fields.uint(2), fields.uint(2)];
  if (version === 3) fields.skip(1);
  const [nameFields, typeFields, spaceFields] = sizes.map((size) =>
    fields.takeFields(version === 1 ? padTo8(size) : size),
  );
  const resolve = (type: number, sharedFlag: number, part: FieldReader): Promise<FieldReader> =>
    resolveMessage(reader, { type, flags: version > 1 && flags & sharedFlag ? IS_SHARED : 0, fields: part });
  const name = decodeChars(nameFields.takeUntilNul());
  const type = parseDatatype(await resolve(MESSAGE.datatype, HAS_SHARED_DATATYPE, typeFields));
  if (type.kind === "other" && name !== "REFERENCE_LIST") return [];
  const { shape } = parseDataspace(await resolve(MESSAGE.dataspace, HAS_SHARED_DATASPACE, spaceFields));
  const bytes = fields.take(product(shape) * type.size);
  if (type.kind === "other") return [[name, decodeAttachments(reader, bytes, type.size)]];
  const values = await decodeElements(reader, bytes, type);
  // netCDF stores empty text with no elements, and its oldest releases stored text as an array of characters.
  if (type.kind === "text" && (values.length === 0 || type.size === 1)) return [[name, values.join("")]];
  return [[name, values.length === 1 && type.kind !== "list" ? values[0] : values]];
}

type StoredAttribute = Pick<HeaderMessage, "creationOrder" | "fields">;

function listDenseAttributes(reader: MetadataReader, info: FieldReader): Promise<StoredAttribute[]> {
  return readDenseStorage(reader, "attributes", info, async (record, readObject) => {
    const [id, flags, creationOrder] = [record.takeFields(8), record.uint(1), record.uint(4)];
    const fields = await (flags & IS_SHARED ? readSharedFromHeap(reader, MESSAGE.attribute, id) : readObject(id));
    return { creationOrder, fields };
  });
}

/** Returns the attributes of an object, in the order of their creation if that is recorded. One value is not a list. */
export async function readAttributes(reader: MetadataReader, messages: readonly HeaderMessage[]): Promise<JsonObject> {
  const lists = await Promise.all(
    messages.map(async (message): Promise<StoredAttribute[]> => {
      if (message.type === MESSAGE.attributeInfo) return listDenseAttributes(reader, message.fields);
      return message.type === MESSAGE.attribute ? [{ ...message, fields: await resolveMessage(reader, message) }] : [];
    }),
  );
  const stored = lists.flat().sort((a, b) => a.creationOrder - b.creationOrder);
  return Object.fromEntries((await Promise.all(stored.map(({ fields }) => parseAttribute(reader, fields)))).flat());
}
