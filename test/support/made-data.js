// Data too large or too regular to keep in the repository, written from the TIFF and Zarr specifications.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";

const COG_TILE = 256;
export const COG_TILE_BYTES = COG_TILE ** 2;
const [SHORT, LONG, DOUBLE] = [3, 4, 12];
const ARRAYS = { [SHORT]: Uint16Array, [LONG]: Uint32Array, [DOUBLE]: Float64Array };
const IFD_ROOM = 4096;
const MERCATOR_HALF = 20037508.342789244;

/** What every cell of a tile of the pyramid holds. */
export const tileValue = (level, column, row) => 1 + 50 * level + ((7 * row + column) % 49);

/**
 * An uncompressed COG of the Web Mercator square, 4096 cells wide with four overviews, so that at zoom 3 a cell is a
 * screen pixel. Returns `tilesIn(request)`, which names the tiles that a request covered as "level/column/row".
 */
export function writePyramid(path) {
  const levels = [16, 8, 4, 2, 1];
  const start = 8 * IFD_ROOM;
  const tiles = levels.flatMap((across, level) =>
    Array.from({ length: across ** 2 }, (_, at) => [level, at % across, Math.floor(at / across)]),
  );
  const file = Buffer.alloc(start + tiles.length * COG_TILE_BYTES);
  const offsetOf = (at) => start + at * COG_TILE_BYTES;
  for (const [at, tile] of tiles.entries()) file.fill(tileValue(...tile), offsetOf(at), offsetOf(at + 1));
  file.write("II*\0\b\0\0\0", "latin1");
  for (const [level, across] of levels.entries()) {
    const offsets = tiles.flatMap(([own], at) => (own === level ? [offsetOf(at)] : []));
    const cell = (2 * MERCATOR_HALF) / (across * COG_TILE);
    const tags = [
      [254, LONG, [level > 0 ? 1 : 0]],
      ...[256, 257].map((tag) => [tag, LONG, [across * COG_TILE]]),
      [258, SHORT, [8]],
      ...[259, 262, 277].map((tag) => [tag, SHORT, [1]]),
      ...[322, 323].map((tag) => [tag, SHORT, [COG_TILE]]),
      [324, LONG, offsets],
      [325, LONG, offsets.map(() => COG_TILE_BYTES)],
      [33550, DOUBLE, [cell, cell, 0]],
      [33922, DOUBLE, [0, 0, 0, -MERCATOR_HALF, MERCATOR_HALF, 0]],
      [34735, SHORT, [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 3857]],
    ];
    let at = file.writeUInt16LE(tags.length, 8 + level * IFD_ROOM);
    let valuesAt = at + 12 * tags.length + 4;
    for (const [tag, type, values] of tags) {
      const bytes = Buffer.from(ARRAYS[type].from(values).buffer);
      at = file.writeUInt32LE(values.length, file.writeUInt16LE(type, file.writeUInt16LE(tag, at)));
      if (bytes.length > 4) {
        file.writeUInt32LE(valuesAt, at);
        valuesAt += bytes.copy(file, valuesAt);
      } else bytes.copy(file, at);
      at += 4;
    }
    file.writeUInt32LE(level + 1 < levels.length ? 8 + (level + 1) * IFD_ROOM : 0, at);
  }
  writeFileSync(path, file);
  return ({ start: from, end }) =>
    tiles.filter((_, at) => offsetOf(at) < end && offsetOf(at + 1) > from).map((tile) => tile.join("/"));
}

/** A consolidated Zarr v2 group. Each array has `dims`, `shape`, `chunks`, `dtype` and `chunkAt(position)`. */
export function writeZarr(path, arrays) {
  const metadata = { ".zgroup": { zarr_format: 2 } };
  const put = (key, bytes) => {
    mkdirSync(dirname(join(path, key)), { recursive: true });
    writeFileSync(join(path, key), bytes);
  };
  for (const [name, { dims, shape, chunks = shape, dtype, compressor = null, attributes, chunkAt }] of Object.entries(
    arrays,
  )) {
    metadata[`${name}/.zarray`] = {
      zarr_format: 2,
      filters: null,
      shape,
      chunks,
      dtype,
      order: "C",
      compressor,
      fill_value: null,
    };
    metadata[`${name}/.zattrs`] = { _ARRAY_DIMENSIONS: dims, ...attributes };
    if (!chunkAt) continue;
    const positions = shape.reduce(
      (heads, size, axis) =>
        heads.flatMap((head) => Array.from({ length: Math.ceil(size / chunks[axis]) }, (_, at) => [...head, at])),
      [[]],
    );
    for (const position of positions) put(`${name}/${position.join(".")}`, chunkAt(position));
  }
  put(".zmetadata", JSON.stringify({ zarr_consolidated_format: 1, metadata }));
}

export function coordinate(name, values, attributes) {
  return { dims: [name], shape: [values.length], dtype: "<f8", attributes, chunkAt: () => Float64Array.from(values) };
}

export const steps = (count, first, step) => Array.from({ length: count }, (_, at) => first + at * step);

/** What every cell of a slice of the cube holds. */
export const cubeValue = (name, time, depth = 0) => ({ heat: 10, salt: 130, flags: 3 })[name] + 20 * time + 5 * depth;

/** A cube over 20° W to 20° E and 10° S to 10° N, with a chunk for each half of a slice. Slices 2 and 3 share a date. */
export function writeCube(path) {
  const variable = (name, attributes) => ({
    dims: ["time", "depth", "lat", "lon"],
    shape: [6, 3, 20, 40],
    chunks: [1, 1, 20, 20],
    dtype: "|u1",
    attributes,
    chunkAt: ([time, depth]) => new Uint8Array(400).fill(cubeValue(name, time, depth)),
  });
  writeZarr(path, {
    flags: variable("flags", { flag_masks: [1, 2] }),
    heat: variable("heat", { units: "K", long_name: "<img src=x onerror=alert(1)>" }),
    salt: variable("salt"),
    time: coordinate("time", [0, 31, 60, 60, 121, 152], { units: "days since 2020-01-01" }),
    depth: coordinate("depth", [0, 50, 200], { units: "m" }),
    lat: coordinate("lat", steps(20, 9.5, -1)),
    lon: coordinate("lon", steps(40, -19.5, 1)),
  });
}

/** An uncompressed zip of `[name, content]` pairs. */
export function zipOf(files) {
  const fields = (...pairs) =>
    Buffer.concat(pairs.map(([size, value]) => Buffer.from(Uint32Array.of(value).buffer, 0, size)));
  const [bodies, entries] = [[], []];
  let offset = 0;
  for (const [name, content] of files.map((pair) => pair.map((part) => Buffer.from(part)))) {
    const facts = fields(
      [2, 10],
      [4, 0],
      [4, 0],
      [4, crc32(content)],
      [4, content.length],
      [4, content.length],
      [4, name.length],
    );
    bodies.push(fields([4, 0x04034b50]), facts, name, content);
    entries.push(fields([4, 0x02014b50], [2, 10]), facts, fields([4, 0], [2, 0], [4, 0], [4, offset]), name);
    offset += 30 + name.length + content.length;
  }
  const directory = Buffer.concat(entries);
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, files.length],
    [2, files.length],
    [4, directory.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...bodies, directory, end]);
}
