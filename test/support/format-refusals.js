// The sources of refusals.js that are in NetCDF, HDF5, GRIB, Icechunk, pcodec, JPEG 2000, VRT and PNG.
import { cpSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { makeDailyFile, text, words } from "../formats/netcdf/made-netcdf.js";
import { FIXTURES } from "./fixtures.js";
import { editContent, findVector, HEADER_BYTES } from "./icechunk.js";

const fixture = (name) => readFileSync(join(FIXTURES, name));
const repeated = (count, bytes) => Buffer.alloc(count * bytes.length, bytes);
const file = (make) => (path) => writeFileSync(path, make());
const joined = (list) => file(() => Buffer.concat(list().map((part) => Buffer.from(part))));
const cut = (name, end) => file(() => fixture(name).subarray(0, end));

/** Writes a fixture that `edit` has changed in place. With a `size`, zeros follow it up to that size. */
const edited = (name, edit, size) => (path) => {
  const bytes = fixture(name);
  edit(bytes);
  writeFileSync(path, bytes);
  if (size) truncateSync(path, size);
};

/** Copies a folder of fixtures, and replaces one file with what `change` makes of it. */
const folderWith = (name, key, change) => (path) => {
  cpSync(join(FIXTURES, name), path, { recursive: true });
  writeFileSync(join(path, key), change(readFileSync(join(path, key))));
};

const NETCDF = [
  ["a NetCDF header that is cut short", cut("netcdf/fixed.nc", 100), "corrupt", /ends within its header/],
  [
    "NetCDF values that are cut short",
    file(() => makeDailyFile({ days: 3, height: 90, width: 180 }).subarray(0, -9)),
    "corrupt",
    /ends before its values/,
  ],
  ["two billion NetCDF dimensions", joined(() => ["CDF\x01", words(0, 10, 2e9)]), "limit", /250,000 items/],
  [
    "a NetCDF attribute of 2 GB",
    joined(() => ["CDF\x01", words(0, 0, 0, 12, 1), text("a"), words(2, 2e9)]),
    "limit",
    /header of/,
  ],
  [
    "240,000 NetCDF attributes that are cut short",
    joined(() => [
      "CDF\x01",
      words(0, 0, 0, 12, 240_000),
      repeated(239_999, Buffer.concat([text("a"), words(2), text("b")])),
    ]),
    "corrupt",
    /ends within its header/,
  ],
];

// oldest.h5 has addresses and lengths of 4 bytes. Its superblock holds the file's end at 36, and the root's address at 48.
const LONG_FILE_BYTES = 2 ** 27;
function continueRootHeader(bytes, address, length) {
  const firstMessage = bytes.readUInt32LE(48) + 16;
  bytes.writeUInt16LE(16, firstMessage);
  bytes.writeUInt32LE(address ?? firstMessage, firstMessage + 8);
  bytes.writeUInt32LE(length, firstMessage + 12);
}
const longHdf5 = (edit) =>
  edited(
    "hdf5/oldest.h5",
    (bytes) => {
      bytes.writeUInt32LE(LONG_FILE_BYTES, 36);
      edit(bytes);
    },
    LONG_FILE_BYTES,
  );

const HDF5 = [
  ["an HDF5 file that is cut short", cut("hdf5/records.nc", 3000), "corrupt", /shorter than its superblock/],
  [
    "an HDF5 header with a loop",
    edited("hdf5/oldest.h5", (bytes) => continueRootHeader(bytes, undefined, 16)),
    "corrupt",
    /loop/,
  ],
  [
    "an HDF5 B-tree with a loop",
    edited("hdf5/oldest.h5", (bytes) => {
      const root = bytes.indexOf("TREE");
      bytes[root + 5] = 1;
      bytes.writeUInt32LE(root, root + 20);
    }),
    "corrupt",
    /loop/,
  ],
  [
    "an HDF5 heap of 100 MB",
    longHdf5((bytes) => bytes.writeUInt32LE(1e8, bytes.indexOf("HEAP") + 8)),
    "limit",
    /is over/,
  ],
  ["an HDF5 header of 60 MB", longHdf5((bytes) => continueRootHeader(bytes, 2 ** 20, 6e7)), "limit", /is over/],
  [
    "an HDF5 header of a million messages",
    longHdf5((bytes) => continueRootHeader(bytes, 2 ** 20, 8e6)),
    "limit",
    /messages/,
  ],
];

function readGribMessage() {
  const bytes = fixture("grib/grid-lon-lat.grib2");
  return bytes.subarray(0, bytes.readUInt32BE(12));
}

/** Returns a GRIB2 message that repeats its sections from the fourth on, which is how one holds several fields. */
function repeatGribField(count) {
  const message = readGribMessage();
  let product = 16;
  while (message[product + 4] !== 4) product += message.readUInt32BE(product);
  const fields = repeated(count, message.subarray(product, -4));
  const long = Buffer.concat([message.subarray(0, product), fields, message.subarray(-4)]);
  long.writeUInt32BE(long.length, 12);
  return long;
}

const GRIB = [
  ["a GRIB message that is cut short", file(() => readGribMessage().subarray(0, -10)), "corrupt", /damaged/],
  ["a million false starts of GRIB", file(() => repeated(1e6, "GRIB\0\0\0\x02")), "corrupt", /left out/],
  ["a GRIB file of 30 MB with no message", joined(() => ["GRIB\0\0\0\x02", repeated(3e7, "G")]), "corrupt", /left out/],
  [
    "a GRIB grid of four billion points",
    edited("grib/grid-lon-lat.grib2", (bytes) => {
      let grid = 16;
      while (bytes[grid + 4] !== 3) grid += bytes.readUInt32BE(grid);
      words(65_000 ** 2).copy(bytes, grid + 6);
      words(65_000, 65_000).copy(bytes, grid + 30);
    }),
    "limit",
    /A field of/,
  ],
  ["a GRIB message of 310,000 fields", file(() => repeatGribField(310_000)), "corrupt", /fields/],
];

const repo = (change) => folderWith("icechunk/history-v2", "repo", change);
/** A Zstd frame of zeros, in blocks of 128 KB. */
const zstdZeros = (blocks) =>
  Buffer.concat([
    Buffer.from("28b52ffd0058", "hex"),
    repeated(blocks - 1, Buffer.of(2, 0, 16, 0)),
    Buffer.of(3, 0, 16, 0),
  ]);
const repoOfZeros = (blocks) => repo((bytes) => Buffer.concat([bytes.subarray(0, HEADER_BYTES), zstdZeros(blocks)]));

const ICECHUNK = [
  ["an Icechunk file that is cut short", repo((bytes) => bytes.subarray(0, -3)), "corrupt", /damaged/],
  ["an Icechunk file of 2.5 GB of zeros", repoOfZeros(20_000), "limit", /decompresses to over/],
  ["an Icechunk file of 31 MB of zeros", repoOfZeros(248), "corrupt", /damaged/],
  [
    "a billion Icechunk snapshots",
    repo((bytes) =>
      editContent(bytes, (content) => {
        content.writeUInt32LE(2 ** 30, findVector(content, 4) - 4);
        return content;
      }),
    ),
    "corrupt",
    /points outside itself/,
  ],
];

const pcodec = (change) => folderWith("pcodec/v3.zarr", "c/0/0", change);
const PCODEC = [
  ["a pcodec chunk that is cut short", pcodec((bytes) => bytes.subarray(0, -40)), "corrupt", /damaged/],
  // After the signature come format version 1, the type float32, and the count less one.
  [
    "a pcodec chunk of 16 million numbers",
    pcodec(() => Buffer.from("pco!\x01\x05\xff\xff\xff\0\0\0", "latin1")),
    "corrupt",
    /inflates past/,
  ],
];

/** Writes a JP2 file whose SIZ segment gives other sides to the image and to its tiles. */
const resizedJp2 = (side, tileSide) =>
  edited("rasters/one-tile.jp2", (bytes) => {
    const sizes = bytes.indexOf("ff4fff51", 0, "hex") + 8;
    words(side, side, 0, 0, tileSide, tileSide).copy(bytes, sizes);
  });
const JPEG_2000 = [
  ["a JP2 file that is cut short", cut("rasters/one-tile.jp2", -200), "corrupt", /damaged/],
  [
    "a JP2 file of 100,000 boxes",
    joined(() => [fixture("rasters/one-tile.jp2").subarray(0, 12), repeated(1e5, "\0\0\0\x08free")]),
    "limit",
    /boxes/,
  ],
  ["a JP2 file of a trillion tiles", resizedJp2(1e6, 1), "corrupt", /damaged/],
  ["a JP2 tile of two billion cells a side", resizedJp2(2e9, 2e9), "unsupported", /precincts/, { y: 0, x: 0 }],
  ["a JP2 tile of 60,000 cells a side with few bytes", resizedJp2(6e4, 6e4), "corrupt", /Tile 0/, { y: 0, x: 0 }],
];

const vrt = (content, side = 16) => `<VRTDataset rasterXSize="${side}" rasterYSize="${side}">${content}</VRTDataset>`;
const bandFrom = (name, count = 1) =>
  `<VRTRasterBand dataType="Byte" band="1">${`<SimpleSource><SourceFilename>${name}</SourceFilename></SimpleSource>`.repeat(count)}</VRTRasterBand>`;
const VRT = [
  ["a VRT that is cut short", cut("rasters/overlap.vrt", -50), "corrupt", /not well-formed/],
  ["a VRT that is its own source", (path) => writeFileSync(path, vrt(bandFrom(path))), "corrupt", /its own sources/],
  ["a VRT of a trillion cells a side", file(() => vrt(bandFrom("a.tif"), 1e12)), "corrupt", /damaged/],
  ["a VRT of elements 100,000 deep", file(() => vrt("<a>".repeat(1e5))), "corrupt", /not well-formed/],
  ["a VRT of seven million elements", file(() => vrt("<a/>".repeat(7e6))), "limit", /elements/],
  [
    "a VRT of 30 MB that is cut short",
    file(() => vrt(bandFrom("a".repeat(300), 80_000)).slice(0, -50)),
    "corrupt",
    /cut short/,
  ],
  ["a VRT of 10,000 sources in one place", file(() => vrt(bandFrom("a.tif", 1e4))), "limit", /1,024 sources/],
];

/** Writes a grey PNG with the chunks that `list` returns after its header, and an `.aux.xml` file. CRCs are left 0. */
const png = (side, list) => (path) => {
  const header = [words(13), "IHDR", words(side, side), [8, 0, 0, 0, 0], words(0)];
  joined(() => [Buffer.from("89504e470d0a1a0a", "hex"), ...header, ...list()])(path);
  writeFileSync(`${path}.aux.xml`, "<PAMDataset/>");
};
function pixelChunk(byteCount, padding = 0) {
  const data = Buffer.concat([deflateSync(Buffer.alloc(byteCount), { level: 1 }), Buffer.alloc(padding)]);
  return [words(data.length), "IDAT", data, words(0, 0), "IEND", words(0)];
}
const PNG = [
  ["a PNG that is cut short", png(16, () => [words(99), "IDAT", [0x78, 0x9c]]), "corrupt", /damaged/],
  ["a PNG of two billion pixels a side", png(2e9, () => pixelChunk(1)), "limit", /pixels/],
  ["a PNG of 121 million pixels with few of them", png(11_000, () => pixelChunk(1e6, 2e5)), "corrupt", /damaged/],
  ["a Deflate bomb in a PNG", png(16, () => pixelChunk(1e8)), "corrupt", /inflates past/],
  ["a PNG of 100,000 chunks", png(16, () => [repeated(1e5, "\0\0\0\0tEXt\0\0\0\0")]), "corrupt", /hold no pixels/],
];

export const FORMAT_REFUSALS = [NETCDF, HDF5, GRIB, ICECHUNK, PCODEC, JPEG_2000, VRT, PNG].flat();
