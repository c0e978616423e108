import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/fixtures.js";

const LAYERS = [
  ...["model", "array", "crs", "grid", "warp", "store", "codec", "formats", "vector", "analysis", "export"],
  ...["catalog", "drives", "worker", "render", "viewer", "adapters", "cli"],
];
const ENTRIES = ["index.ts", "element.ts", "deck.ts", "maplibre.ts", "leaflet.ts", "openlayers.ts"];
const scratch = scratchFolder();

/** Lints made-up source files with the project's own settings, and returns the paths of those that break a rule. */
function findBreaches(name, rule, files) {
  const folder = join(scratch, name);
  for (const [path, code] of files) {
    mkdirSync(dirname(join(folder, "src", path)), { recursive: true });
    writeFileSync(join(folder, "src", path), `${code}\n`);
  }
  copyFileSync(join(ROOT, "biome.json"), join(folder, "biome.json"));
  const biome = join(ROOT, "node_modules/@biomejs/biome/bin/biome");
  const flags = ["--vcs-enabled=false", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(process.execPath, [biome, "lint", ...flags, "src"], { cwd: folder, encoding: "utf8" });
  const breaches = stdout.matchAll(new RegExp(`${rule},file=.*?src.([^,]+),`, "g"));
  return Array.from(breaches, ([, path]) => path.replaceAll("\\", "/")).sort();
}

test("every folder of src is a layer", () => {
  const folders = readdirSync(join(ROOT, "src")).filter((name) => !ENTRIES.includes(name));
  expect(folders.sort()).toEqual(LAYERS.toSorted());
});

test.each([
  ["from its top", "", "../"],
  ["from a subfolder", "a/b/", "../../../"],
  ["through #platform", "", "#platform/"],
])("the linter lets a layer import only from those before it, %s", (name, subfolder, prefix) => {
  const pairs = LAYERS.flatMap((from) => LAYERS.map((to) => ({ from, to, path: `${from}/${subfolder}${to}.ts` })));
  const files = pairs.map(({ to, path }) => [path, `export type { A } from "${prefix}${to}/a.js";`]);
  const upward = pairs.filter(({ from, to }) => LAYERS.indexOf(to) > LAYERS.indexOf(from));
  expect(findBreaches(name.replace(/\W/g, ""), "noRestrictedImports", files)).toEqual(
    upward.map(({ path }) => path).sort(),
  );
});

test("the linter refuses a circle of imports, even of types alone", () => {
  const files = [
    ["model/a.ts", 'import type { B } from "./b.js";\nexport type A = B[];'],
    ["model/b.ts", 'import type { A } from "./a.js";\nexport type B = { a: A };'],
    ["model/c.ts", 'import type { A } from "./a.js";\nexport type C = A;'],
  ];
  expect(findBreaches("circle", "noImportCycles", files)).toEqual(["model/a.ts", "model/b.ts"]);
});
