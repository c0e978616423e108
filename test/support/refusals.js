// Sources that are past a limit or built to exhaust a reader: [name, write(path), code, message].
import { closeSync, openSync, truncateSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { constants, deflateRawSync } from "node:zlib";
import { FORMAT_REFUSALS } from "./format-refusals.js";
import { writeZarr, zipOf } from "./made-data.js";
import { bigTiff, imageTags, LONG, oneTile, SHORT } from "./made-tiff.js";

const tiff = (make) => (path) => writeFileSync(path, make());
const zarr = (array) => (path) => writeZarr(path, { v: { dims: ["y", "x"], shape: [16, 16], dtype: "|u1", ...array } });
const repeated = (count, bytes) => Buffer.concat(Array(count).fill(Buffer.from(bytes)));

/** A megabyte of zeros for each kilobyte. */
const deflateBomb = (megabytes) =>
  Buffer.concat([
    Buffer.of(0x78, 0x9c),
    repeated(megabytes, deflateRawSync(Buffer.alloc(2 ** 20), { finishFlush: constants.Z_FULL_FLUSH })),
  ]);
/** 128 KB for each 4 bytes. */
const zstdBomb = () =>
  Buffer.concat([Buffer.from("28b52ffd0058", "hex"), repeated(8000, [2, 0, 16, 0]), Buffer.of(3, 0, 16, 0)]);
/** Each code is the last one's string and one more byte. */
const lzwBomb = () => {
  const bits = [256, 0, ...Array.from({ length: 250 }, (_, at) => 258 + at)].map((code) =>
    code.toString(2).padStart(9, "0"),
  );
  return Buffer.from(
    bits
      .join("")
      .match(/.{8}/g)
      .map((byte) => Number.parseInt(byte, 2)),
  );
};
const claiming = (at, length) => Buffer.alloc(32).fill(Buffer.from(Uint32Array.of(length).buffer), at, at + 4);

export const REFUSALS = [
  ["an IFD loop", tiff(() => bigTiff([imageTags({ offset: 16 })], 16)), "corrupt", /loop/],
  ["a tile of 4 GB", tiff(() => oneTile(Buffer.alloc(9), { size: 65_536 })), "limit", /4\.0 GB/],
  [
    "a tag of 4 GB",
    tiff(() => oneTile(Buffer.alloc(256), { more: { 33550: [LONG, [1, 2, 3], 2 ** 30] } })),
    "limit",
    /tag of/,
  ],
  [
    "four billion bands",
    tiff(() => oneTile(Buffer.alloc(256), { more: { 277: [LONG, [4e9]], 284: [SHORT, [2]] } })),
    "corrupt",
    /no size/,
  ],
  [
    "300 overviews",
    tiff(() => bigTiff(Array(300).fill(imageTags({ offset: 16, more: { 254: [LONG, [1]] } })))),
    "limit",
    /256 overviews/,
  ],
  ["a tile that is cut short", tiff(() => oneTile(Buffer.alloc(100), { length: 256 })), "corrupt", /ends before/],
  ["a Deflate bomb in a TIFF", tiff(() => oneTile(deflateBomb(1000), { compression: 8 })), "corrupt", /inflates past/],
  ["a Zstd bomb in a TIFF", tiff(() => oneTile(zstdBomb(), { compression: 50000 })), "corrupt", /inflates past/],
  ["an LZW bomb", tiff(() => oneTile(lzwBomb(), { compression: 5 })), "corrupt", /inflates past/],
  [
    "a PackBits bomb",
    tiff(() => oneTile(repeated(9999, [129, 0]), { compression: 32773 })),
    "corrupt",
    /inflates past/,
  ],
  [
    "a JPEG of 65,535 pixels a side",
    tiff(() => oneTile(Buffer.from("ffd8ffc0000b08ffffffff01011100ffda", "hex"), { compression: 7 })),
    "corrupt",
    /65535 × 65535/,
  ],
  [
    "a zlib bomb in a chunk",
    zarr({ compressor: { id: "zlib" }, chunkAt: () => deflateBomb(150) }),
    "corrupt",
    /inflates past/,
  ],
  ["a Zstd bomb in a chunk", zarr({ compressor: { id: "zstd" }, chunkAt: zstdBomb }), "corrupt", /inflates past/],
  [
    "a Blosc chunk that claims 2 GB",
    zarr({ compressor: { id: "blosc" }, chunkAt: () => claiming(4, 2e9) }),
    "corrupt",
    /inflates past/,
  ],
  [
    "an LZ4 chunk that claims 2 GB",
    zarr({ compressor: { id: "lz4" }, chunkAt: () => claiming(0, 2e9) }),
    "corrupt",
    /inflates past/,
  ],
  ["a chunk shape of 10 GB", zarr({ chunks: [1e5, 1e5] }), "limit", /One block/],
  ["a read of 10 GB", zarr({ shape: [1e5, 1e5], chunks: [1e3, 1e3] }), "limit", /This read/],
  ["a read of a billion chunks", zarr({ shape: [3e4, 3e4], chunks: [1, 1] }), "limit", /blocks/],
  ["100 dimensions", zarr({ shape: Array(100).fill(1) }), "limit", /32 dimensions/],
  [
    "a stored chunk of 500 MB that should hold 256 bytes",
    (path) => {
      zarr({ chunkAt: () => Buffer.alloc(1) })(path);
      truncateSync(join(path, "v/0.0"), 5e8);
    },
    "limit",
    /v\/0\.0 is over/,
  ],
  [
    "metadata of 500 MB",
    (path) => {
      zarr({})(path);
      truncateSync(join(path, ".zmetadata"), 5e8);
    },
    "limit",
    /over 64 MB/,
  ],
  [
    "groups 40 deep",
    tiff(() => zipOf(Array.from({ length: 40 }, (_, depth) => [`${"g/".repeat(depth)}.zgroup`, '{"zarr_format":2}']))),
    "limit",
    /16 deep/,
  ],
  [
    "shards 40 deep",
    tiff(() => {
      const nest = (depth) => [
        depth === 0
          ? "bytes"
          : {
              name: "sharding_indexed",
              configuration: { chunk_shape: [1, 1], index_codecs: ["bytes"], codecs: nest(depth - 1) },
            },
      ];
      const chunkGrid = { name: "regular", configuration: { chunk_shape: [1, 1] } };
      return zipOf([
        [
          "zarr.json",
          JSON.stringify({
            node_type: "array",
            shape: [1, 1],
            data_type: "int8",
            chunk_grid: chunkGrid,
            codecs: nest(40),
          }),
        ],
      ]);
    }),
    "limit",
    /16 deep/,
  ],
  [
    "a zip that is cut short",
    tiff(() => zipOf([["a.tif", "x".repeat(99)]]).subarray(0, 150)),
    "corrupt",
    /directory is missing/,
  ],
  [
    "references that generate a trillion keys",
    tiff(() =>
      JSON.stringify({
        version: 1,
        refs: { ".zgroup": "{}" },
        gen: [{ key: "{{i}}", url: "u", dimensions: { i: { stop: 1e12 } } }],
      }),
    ),
    "limit",
    /generates over/,
  ],
  [
    "140,000 IFDs",
    (path) => {
      const items = {
        DIMENSION_0_NAME: "t",
        DIMENSION_0_SIZE: 140_000,
        DIMENSION_1_NAME: "y",
        DIMENSION_1_SIZE: 16,
        DIMENSION_2_NAME: "x",
        DIMENSION_2_SIZE: 16,
      };
      writeFileSync(path, bigTiff([imageTags({ offset: 16, items }), ...Array(139_999).fill({ 256: [LONG, [16]] })]));
    },
    "limit",
    /131072 IFDs/,
    { t: 139_999 },
  ],
  ...FORMAT_REFUSALS,
];

/** Writes bytes at a place in a file, leaving a hole before them. */
export function writeAt(path, position, bytes) {
  const file = openSync(path, "r+");
  writeSync(file, bytes, 0, bytes.length, position);
  closeSync(file);
}
