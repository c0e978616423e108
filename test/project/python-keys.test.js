// The Python package repeats the names of the viewer's keys. Its own tests check that each of them is a trait.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { KEY_ROWS } from "../../src/viewer/state/key-lookup.ts";
import { ROOT } from "../support/fixtures.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");

test.each([
  ["layer", "LAYER_KEYS"],
  ["map", "MAP_KEYS"],
])("the Python package has the viewer's %s keys, in %s", (scope, table) => {
  const [text] = new RegExp(`^${table} = \\(.*?^\\)`, "ms").exec(read("python/src/rasterlens/_keys.py"));
  const names = KEY_ROWS.filter((row) => row.scope === scope).map(({ name }) => name);
  expect(Array.from(text.matchAll(/"(.+?)"/g), ([, name]) => name)).toEqual(names);
});

test("the Python package has the version of the npm package", () => {
  expect(read("python/pyproject.toml")).toContain(`\nversion = "${JSON.parse(read("package.json")).version}"\n`);
});
