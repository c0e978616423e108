// Helpers for the repositories that scripts/generate/icechunk/make-repositories.mjs wrote.
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ZSTDDecoder } from "@thewtex/zstddec";
import { FIXTURES } from "./fixtures.js";

export const REPOSITORIES = join(FIXTURES, "icechunk");
/** The location that most virtual chunks of the fixtures have. */
const ARCHIVE = "https://archive.example.org/archive.bin";
/** The ETag, as a number, and the date that the virtual chunks record for that file. */
export const ARCHIVE_DATE = new Date(1_700_000_000_000);
export const HEADER_BYTES = 39;

const zstd = new ZSTDDecoder();
await zstd.init();

/** The values of one day. `edition` is 1 once it is corrected on `main`, and 2 on the branch `trial`. */
export const dayValues = (time, edition = 0) =>
  Array.from({ length: 24 }, (_, cell) => 1 + 30 * time + cell + 100 * edition);
export const EMPTY_DAY = Array(24).fill(0);

/** The files of a repository, by their paths. */
export function readRepository(name) {
  const root = join(REPOSITORIES, name);
  const paths = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return new Map(paths.map((path) => [path, new Uint8Array(readFileSync(join(root, path)))]));
}

export function copyRepository(name, folder) {
  cpSync(join(REPOSITORIES, name), folder, { recursive: true });
  return folder;
}

/** Returns a metadata file with its content changed, and stored without compression. */
export function editContent(file, edit = (content) => content) {
  const stored = file.subarray(HEADER_BYTES);
  const content = Buffer.from(file[HEADER_BYTES - 1] === 0 ? stored : zstd.decode(stored, 2 ** 20));
  return new Uint8Array(Buffer.concat([file.subarray(0, HEADER_BYTES - 1), Buffer.of(0), edit(content)]));
}

/** Returns a FlatBuffer in which whatever pointed at the vectors or strings at some positions points at new bytes. */
export function replaceVectors(content, starts, bytes) {
  const end = 4 * Math.ceil(content.length / 4);
  const changed = Buffer.concat([content], end + 4 + bytes.length + 1);
  changed.writeUInt32LE(bytes.length, end);
  changed.set(bytes, end + 4);
  for (let at = 0; at + 4 <= content.length; at += 4) {
    const offset = content.readUInt32LE(at);
    if (offset > 0 && starts.includes(at + offset + 4)) changed.writeUInt32LE(end - at, at);
  }
  return changed;
}

/** Returns the position of a field in the FlatBuffers table that the offset at `reference` points at. */
export function findField(content, reference, field) {
  const table = reference + content.readUInt32LE(reference);
  const offset = content.readUInt16LE(table - content.readInt32LE(table) + 4 + 2 * field);
  if (offset === 0) throw new Error(`The table has no field ${field}.`);
  return table + offset;
}

/** Returns the position of the first element of the vector in a field of the root table. */
export function findVector(content, field) {
  const at = findField(content, 0, field);
  return at + content.readUInt32LE(at) + 4;
}

/** Copies a repository to a folder, with another location in place of ARCHIVE. */
export function copyWithLocation(name, folder, location) {
  const relocate = (content) => {
    const starts = [];
    for (let at = content.indexOf(ARCHIVE); at >= 0; at = content.indexOf(ARCHIVE, at + 1)) starts.push(at);
    return replaceVectors(content, starts, Buffer.from(location));
  };
  copyRepository(name, folder);
  for (const [path, file] of readRepository(name))
    if (path.startsWith("manifests")) writeFileSync(join(folder, path), editContent(file, relocate));
  return folder;
}
