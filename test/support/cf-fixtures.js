// The files of scripts/generate/cf/make-fixtures.py, and small stores that are written from the specifications.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { open } from "../../dist/lib/index.js";
import { FIXTURES } from "./fixtures.js";

/** Writes files, which are given by their paths in a folder, and returns the folder. */
export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files).filter(([name]) => !name.endsWith("/"))) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Unpacks one of the zipped fixtures into a folder of its name, and returns that. */
export const unpackFixture = (name, folder) =>
  writeFiles(join(folder, name), unzipSync(readFileSync(join(FIXTURES, "cf", `${name}.zip`))));

export const openVariable = async (source, name) => (await open(source)).variable(name);

/** The physical values of a variable on the fixtures' grid of 2 × 3 cells, row by row, with null for no data. */
export async function sampleGrid(variable) {
  const places = [50, 49].flatMap((lat) => [10, 11, 12].map((lon) => ({ lon, lat })));
  const samples = await Promise.all(places.map((place) => variable.sample(place)));
  return samples.map(({ data: [value] }) => (Number.isNaN(value) ? null : value));
}
