// The package as someone else gets it: installed in a project outside this one. examples.interop.js tries it with each
// bundler and map library, and types.interop.js with the compiler.
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { exampleUnder } from "../support/doc-examples.js";
import { casesIn, FIXTURES, ROOT } from "../support/fixtures.js";
import { misplaced } from "../support/position.js";
import { serve } from "../support/server.js";
import { AS_GREY, PATIENTLY, ready, screen, useViewer } from "../support/viewer.js";
import { createProject, createProjectsFolder, INSTALL, pack, run, SLOW, serving } from "./packed.js";

const viewer = useViewer();
const folder = createProjectsFolder();
const samples = await serve({ "/": join(ROOT, "public/samples") });
afterAll(samples.close);
const { devDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const VITE = `vite@${devDependencies.vite}`;
const view = casesIn("views").find(({ path }) => path === "datum-shift.tif");

let tarball;
beforeAll(async () => {
  tarball = await pack(join(folder, "built"));
}, SLOW);

/** Returns the megabytes that `du` prints for a folder, on a disk with blocks of 4 KB. */
function measureMegabytes(path) {
  const sizes = readdirSync(path, { recursive: true }).map((file) => statSync(join(path, file)).size);
  return sizes.reduce((total, size) => total + Math.ceil(size / 4096), 0) / 256;
}

const listCopies = async (project, name) => JSON.parse(await run(project, `npm query "[name='${name}']"`));

async function expectCommandWorks(project) {
  const report = JSON.parse(await run(project, `npx --no rasterlens info ${samples.url}/landsat-olinda.tif --json`));
  expect([report.crs, report.levels[0].shape]).toEqual(["EPSG:31985", [6, 352, 349]]);
}

/** Writes a page that shows the element if its link has a `url`, and else runs the manual's examples for deck.gl. */
function writePage(project, imports = "") {
  const examples = ["Add a layer to a deck.gl map", "Load data with loaders.gl"].map((heading) =>
    exampleUnder("how-to/maps.md", heading).replace("https://example.org/data", samples.url),
  );
  const main = `${imports}
    import "rasterlens/element";
    import { open } from "rasterlens";
    const keys = new URLSearchParams(location.hash.slice(1));
    if (keys.has("url")) {
      globalThis.shape = (await (await (await open(keys.get("url"))).variable()).read()).shape;
      document.body.append(Object.assign(document.createElement("raster-lens"), { permalink: location.hash, style: "height: 360px" }));
    } else import("./deck.js");`;
  const html = '<!doctype html><body style="margin: 0; height: 100vh"><script type="module" src="/main.js"></script>';
  for (const [file, text] of Object.entries({ "deck.js": examples.join(""), "main.js": main, "index.html": html }))
    writeFileSync(join(project, file), text);
}

async function expectElementWorks(url) {
  const link = `${url}#url=${viewer.data.url}/views/${view.path}&${AS_GREY}&ui=none&map=${view.map}`;
  const page = await ready(await viewer.visit(link));
  expect([await misplaced(page, view), await page.evaluate(() => shape)]).toEqual([[], [1, 20, 24]]);
}

async function expectDeckWorks(url) {
  const map = await viewer.visit(url);
  const logged = async () => (await map.consoleMessages()).map((message) => message.text());
  await expect
    .poll(logged, PATIENTLY)
    .toEqual(expect.arrayContaining(["variables: eastward_wind,northward_wind", "west edge at -180"]));
  // The sea at 0° N, 14° W is warm, and Africa at 11° N, 14° E has no data.
  await expect.poll(async () => (await screen(map)).at(200, 180)[2], PATIENTLY).toBeLessThan(200);
  expect((await screen(map)).at(280, 148)).toEqual([255, 255, 255]);
}

async function withBuiltSite(project, visit) {
  await run(project, "npx --no vite build");
  await serving(project, "vite", ["preview", "--host", "127.0.0.1"], visit);
}

test("publint finds no fault", async () => {
  expect(await run(join(folder, "built"), `${join(ROOT, "node_modules/.bin/publint")} --strict`)).toMatch(/All good/);
});

describe("with --omit=peer", () => {
  let project;
  beforeAll(async () => {
    project = await createProject(join(folder, "no-peers"), `--omit=peer ${tarball}`);
  }, SLOW);

  test("an install takes at most 44 MB", () => {
    expect(measureMegabytes(join(project, "node_modules"))).toBeLessThanOrEqual(44);
  });

  test("the package has the licences of what it bundles", () => {
    for (const part of ["lib", "widget", "app"]) {
      const text = readFileSync(join(project, "node_modules/rasterlens/dist", part, "third-party-licences.md"), "utf8");
      for (const name of ["@electric-sql/pglite", "geotiff", "lit-html", "proj4"])
        expect(text).toContain(`## ${name} `);
    }
  });

  test("the command and the library work", async () => {
    await expectCommandWorks(project);
    const script = `import { open } from "rasterlens"; import "rasterlens/element";
      console.log((await open("${samples.url}/monthly-winds.zarr")).variableNames.join())`;
    writeFileSync(join(project, "read.js"), script);
    expect(await run(project, "node read.js")).toBe("eastward_wind,northward_wind\n");
  });

  test("the command indexes a drive", { timeout: SLOW }, async () => {
    await run(project, `npx --no rasterlens index ${join(FIXTURES, "views")} --device Shelf --db index`);
    expect(await run(project, "npx --no rasterlens search index --json")).toContain("datum-shift.tif");
  });

  test("the command serves the viewer, its samples and the widget", () =>
    serving(project, "rasterlens", ["serve", join(FIXTURES, "views")], async (url) => {
      const page = await ready(await viewer.visit(`${url}#url=${view.path}&${AS_GREY}&ui=none&map=${view.map}`));
      expect(await misplaced(page, view)).toEqual([]);
      for (const path of ["samples/global-relief.tif", "widget/raster-lens.js"])
        expect((await fetch(url + path, { method: "HEAD" })).status).toBe(200);
    }));
});

describe("in a project that names no map library", () => {
  let project;
  beforeAll(async () => {
    project = await createProject(join(folder, "alone"), tarball);
  }, SLOW);

  test("deck.gl comes with the package, and no other map library does", () => {
    const names = ["@deck.gl/core", "maplibre-gl", "leaflet", "ol"];
    expect(names.filter((name) => existsSync(join(project, "node_modules", name)))).toEqual(["@deck.gl/core"]);
  });

  test("every entry imports on a server", { timeout: SLOW }, async () => {
    await run(project, `${INSTALL} ol@${devDependencies.ol}`);
    const script = `const before = Reflect.ownKeys(globalThis);
      for (const entry of ["", "/element", "/maplibre", "/leaflet", "/openlayers"]) await import("rasterlens" + entry);
      const added = Reflect.ownKeys(globalThis).filter((key) => !before.includes(key));
      console.log(typeof document, added.map(String), typeof (await import("rasterlens/deck")).RasterLensLayer);`;
    writeFileSync(join(project, "server.js"), script);
    expect(await run(project, "node server.js")).toBe("undefined [] function\n");
  });

  test("the element, the deck.gl layer and the loader work", { timeout: SLOW }, async () => {
    await run(project, `${INSTALL} ${VITE}`);
    writePage(project);
    await withBuiltSite(project, (url) => expectElementWorks(url).then(() => expectDeckWorks(url)));
  });
});

test.each(["9.0", "9.2"])("the layer uses a host's deck.gl %s and its luma.gl", { timeout: SLOW }, async (version) => {
  const project = await createProject(join(folder, version), `${tarball} @deck.gl/core@~${version} ${VITE}`);
  for (const name of ["@deck.gl/core", "@luma.gl/core", "@luma.gl/engine"])
    expect([name, (await listCopies(project, name)).length]).toEqual([name, 1]);
  expect((await listCopies(project, "@deck.gl/core"))[0].version.slice(0, 3)).toBe(version);
  writePage(project);
  await withBuiltSite(project, expectDeckWorks);
});

test("it installs beside deck.gl 8 and lit 2, and the element shares their page", { timeout: SLOW }, async () => {
  const project = await createProject(join(folder, "old"), `@deck.gl/core@8 lit@2 ${VITE}`);
  await run(project, `${INSTALL} ${tarball}`);
  writePage(
    project,
    'import { Deck } from "@deck.gl/core"; import { LitElement } from "lit"; console.log(Deck, LitElement);',
  );
  writeFileSync(join(project, "deck.js"), "");
  await withBuiltSite(project, expectElementWorks);
});

test("it installs from a git URL", { timeout: SLOW }, async () => {
  // A repository of the files as they are now, committed or not.
  const source = join(folder, "source");
  const files = (await run(ROOT, "git ls-files --cached --others --exclude-standard")).trim().split("\n");
  for (const file of files.filter((one) => !one.startsWith("test/") && existsSync(join(ROOT, one))))
    cpSync(join(ROOT, file), join(source, file));
  const commit = "git -c user.name=test -c user.email=test@example.org commit -qm test";
  await run(source, `git init -q && git add -A && ${commit}`);
  const project = await createProject(join(folder, "git"), `git+file://${source}`);
  await expectCommandWorks(project);
  for (const file of ["app/index.html", "widget/raster-lens.js", "lib/types/index.d.ts"])
    expect(existsSync(join(project, "node_modules/rasterlens/dist", file))).toBe(true);
});
