import type { JsonObject } from "../../model/json.js";

export interface CodecSpec {
  readonly name: string;
  readonly configuration: JsonObject;
}

/** Our codecs go into zarrita's registry under this prefix, so that a page's own use of zarrita is left as it was. */
export const OWN_PREFIX = "rasterlens.";

/** numcodecs filters that turn one list of numbers into another. */
const numericFilters = ["delta", "fixedscaleoffset", "quantize", "astype"];
const ownCodecs = [...numericFilters, "zstd", "shuffle", "crc32c"];
const zarritaCodecs = ["bytes", "vlen-utf8", "blosc", "lz4", "gzip", "zlib", "scale_offset", "cast_value"];

/** A chunk's codecs as zarrita's registry names them. Bit rounding is dropped, since it has nothing to undo. */
export function pipelineOf(
  codecs: readonly CodecSpec[],
  isTransposed: boolean,
  refuse: (feature: string) => never,
): CodecSpec[] {
  const bytesAt = codecs.findIndex(({ name }) => name === "bytes");
  return codecs.flatMap(({ name: given, configuration }, at) => {
    const name = given.replace(/^numcodecs\./, "");
    if (name === "bitround") return [];
    if (zarritaCodecs.includes(name)) return [{ name, configuration }];
    if (!ownCodecs.includes(name)) refuse(`the codec "${given}"`);
    // v3 runs a filter on the array, and ours run on its bytes: the same thing only in C order and little-endian.
    const isReordered = codecs[bytesAt]?.configuration.endian === "big" || (name === "delta" && isTransposed);
    if (at < bytesAt && isReordered) refuse(`the codec "${given}" with a transpose or big-endian bytes`);
    return [{ name: OWN_PREFIX + name, configuration }];
  });
}
