// Version 2 of the specification stores the configuration as FlexBuffers (https://flatbuffers.dev/flexbuffers/). The
// reader in the `flatbuffers` package can list a map only by converting all that is under it, which a damaged buffer
// makes endless. Only maps and strings are needed, so they are read here.

import { readLittleEndian } from "../files/zstd-frame.js";
import { MAX_CONTAINERS, MAX_TEXT_BYTES } from "../limits.js";
import type { VirtualChunkContainer } from "./containers.js";

const FlexType = { string: 5, map: 9 };

/** A value in a FlexBuffer. */
interface FlexValue {
  readonly bytes: Uint8Array;
  /** The position of the slot that holds the distance back to the value's content, and that slot's size. */
  readonly slot: number;
  readonly slotBytes: number;
  /** The value's type in the high six bits, and the size of its own slots, as a power of two, in the low two. */
  readonly packedType: number;
}

function readUnsigned(bytes: Uint8Array, start: number, length: number): number {
  if (start < 0 || ![1, 2, 4, 8].includes(length)) throw new Error("its configuration points outside itself");
  return readLittleEndian(bytes, start, length);
}

const followOffset = (bytes: Uint8Array, slot: number, slotBytes: number): number =>
  slot - readUnsigned(bytes, slot, slotBytes);

/** Returns a key or a string, both of which end with a zero byte. */
function readText(bytes: Uint8Array, start: number): string {
  const text = bytes.subarray(start, start + MAX_TEXT_BYTES);
  const length = text.indexOf(0);
  if (start < 0 || length < 0) throw new Error("its configuration has a text with no end");
  return new TextDecoder().decode(text.subarray(0, length));
}

function asFlexText(value: FlexValue | undefined): string | undefined {
  if (!value || value.packedType >> 2 !== FlexType.string) return undefined;
  return readText(value.bytes, followOffset(value.bytes, value.slot, value.slotBytes));
}

/** Returns the members of a map, and none for any other value. `maxLength` is the most that a sound map can have. */
function asFlexMap(value: FlexValue | undefined, maxLength = 64): Map<string, FlexValue> {
  const members = new Map<string, FlexValue>();
  if (!value || value.packedType >> 2 !== FlexType.map) return members;
  const { bytes } = value;
  const slotBytes = 1 << (value.packedType & 3);
  // Before a map's slots come the offset of its keys, their slot size and its length. After them come their types.
  const start = followOffset(bytes, value.slot, value.slotBytes);
  const keys = followOffset(bytes, start - 3 * slotBytes, slotBytes);
  const keyBytes = readUnsigned(bytes, start - 2 * slotBytes, slotBytes);
  const length = readUnsigned(bytes, start - slotBytes, slotBytes);
  if (length > maxLength) throw new Error(`its configuration has a map of ${length} entries`);
  for (let index = 0; index < length; index++) {
    const key = readText(bytes, followOffset(bytes, keys + index * keyBytes, keyBytes));
    const packedType = readUnsigned(bytes, start + length * slotBytes + index, 1);
    members.set(key, { bytes, slot: start + index * slotBytes, slotBytes, packedType });
  }
  return members;
}

/** Returns the virtual chunk containers in the configuration of a repository of version 2, which may have none. */
export function parseFlexBuffersConfig(bytes: Uint8Array | undefined): VirtualChunkContainer[] {
  if (!bytes?.length) return [];
  // A buffer ends with the root's slot, its type, and the size of that slot.
  const [packedType, slotBytes] = bytes.subarray(-2);
  const config = asFlexMap({ bytes, slot: bytes.length - 2 - slotBytes, slotBytes, packedType });
  return [...asFlexMap(config.get("virtual_chunk_containers"), MAX_CONTAINERS).values()].flatMap((value) => {
    const container = asFlexMap(value);
    const urlPrefix = asFlexText(container.get("url_prefix"));
    if (urlPrefix === undefined) return [];
    // The store is a map of one entry, from the service to its settings.
    const [[service, store] = [""]] = asFlexMap(container.get("store"));
    const settings = asFlexMap(store);
    const [region, endpoint, account] = ["region", "endpoint_url", "account"].map((key) =>
      asFlexText(settings.get(key)),
    );
    return { name: asFlexText(container.get("name")), urlPrefix, service, region, endpoint, account };
  });
}
