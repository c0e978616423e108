// The conventions of CONTRIBUTING.md that the linter has no rule for.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/fixtures.js";

const MAX_FILES_IN_A_FOLDER = 14;

const sources = readdirSync(join(ROOT, "src"), { recursive: true })
  .filter((path) => /\.(ts|css|wat)$/.test(path))
  .map((path) => ({ path, code: readFileSync(join(ROOT, "src", path), "utf8") }));

/** Returns every match of a pattern in the source. A pattern that matches nothing has gone out of date. */
function findAll(pattern) {
  const matches = sources.flatMap(({ path, code }) =>
    Array.from(code.matchAll(pattern), (m) => ({ path, ...m.groups })),
  );
  expect(matches.length).toBeGreaterThan(100);
  return matches;
}

test("every exported name has a doc comment", () => {
  const declarations = findAll(
    /(?<comment>\*\/\n(?:\/\/.*\n)*)?^export (?:async |abstract )*(?:interface|type|class|function\*?|const|let) (?<name>\w+)/gm,
  );
  expect(declarations.filter(({ comment }) => !comment).map(({ path, name }) => `${path}: ${name}`)).toEqual([]);
});

test("no two types have the same name", () => {
  // The layer for each map library has the same public name, in an entry of its own.
  const types = findAll(/^(?:export )?(?:abstract )?(?:interface|type|class) (?!RasterLensLayer\b)(?<name>\w+)/gm);
  const repeated = types.filter((type) => types.some((other) => other !== type && other.name === type.name));
  expect(repeated.map(({ path, name }) => `${path}: ${name}`)).toEqual([]);
});

test("a function is named for what it does, not as the noun that it is of", () => {
  const functions = findAll(/(?:function\*? |const (?=\w+ = (?:async )?\())(?<name>\w+)/g);
  expect(functions.filter(({ name }) => /[a-z]Of$/.test(name)).map(({ path, name }) => `${path}: ${name}`)).toEqual([]);
});

test("a folder has few enough files to take in at a glance", () => {
  const folders = sources.map(({ path }) => dirname(path));
  const crowded = folders.filter((folder) => folders.filter((one) => one === folder).length > MAX_FILES_IN_A_FOLDER);
  expect([...new Set(crowded)]).toEqual([]);
});
