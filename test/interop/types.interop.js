// The published types, as the compiler sees them in projects with and without React, Vue and the map libraries.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT } from "../support/fixtures.js";
import { createProject, createProjectsFolder, INSTALL, pack, run, SLOW } from "./packed.js";

const { devDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const pin = (...names) => names.map((name) => `"${name}@${devDependencies[name]}"`).join(" ");
const folder = createProjectsFolder();

// Each test adds packages to the one project, so the first sees our declarations with no others beside them.
let project;
beforeAll(async () => {
  const tarball = await pack(join(folder, "built"));
  project = await createProject(join(folder, "project"), `--omit=peer ${tarball} ${pin("typescript")}`);
}, SLOW);

/** Compiles a file, and returns the compiler's complaints. A line after `@ts-expect-error` must cause one. */
function compile(file, code, { compiler = "tsc", ...options } = {}) {
  const compilerOptions = { noEmit: true, strict: true, module: "nodenext", target: "es2023", types: [], ...options };
  const config = { compilerOptions, vueCompilerOptions: { strictTemplates: true }, files: [file] };
  writeFileSync(join(project, file), code);
  writeFileSync(join(project, "tsconfig.json"), JSON.stringify(config));
  return run(project, `npx --no -- ${compiler}`);
}

test("the library's and the element's types need no other package", async () => {
  const code = `
    import { open, type Variable } from "rasterlens";
    import "rasterlens/element";
    const variable: Variable = await (await open("a.tif")).variable();
    const lens = document.createElement("raster-lens");
    lens.tidx = variable.dims[0].size - 1;
    lens.addEventListener("mapclick", ({ detail }) => detail.values[0].toFixed());
    // @ts-expect-error A selection is not text.
    await variable.read("all");`;
  expect(await compile("plain.ts", code)).toBe("");
});

test.each([18, 19])("the element has types in the JSX of React %i", { timeout: SLOW }, async (version) => {
  await run(project, `${INSTALL} --omit=peer @types/react@${version}`);
  const code = `
    import type { RasterLens } from "rasterlens/element";
    import { useRef } from "react";
    export const Right = () => (
      <raster-lens
        key="a" ref={useRef<RasterLens>(null)} id="map" style={{ height: 300 }}
        src="a.tif" tidx={6} range={[0, 30]} gestures="greedy"
        onmapclick={({ detail }) => detail.values[0].toFixed()}
      />
    );
    // @ts-expect-error There is no such attribute.
    export const Misspelt = () => <raster-lens cmapp="magma" />;
    // @ts-expect-error An index is not an object.
    export const Mistyped = () => <raster-lens tidx={{ month: 6 }} />;`;
  expect(await compile("page.tsx", code, { jsx: "react-jsx" })).toBe("");
});

test("each layer is one of its map library's own", { timeout: SLOW }, async () => {
  await run(project, `${INSTALL} ${pin("maplibre-gl", "leaflet", "@types/leaflet", "ol")}`);
  const code = `
    import { Deck } from "@deck.gl/core";
    import * as leaflet from "leaflet";
    import * as maplibre from "maplibre-gl";
    import OlMap from "ol/Map.js";
    import { RasterLensLayer as ForDeck } from "rasterlens/deck";
    import { RasterLensLayer as ForLeaflet } from "rasterlens/leaflet";
    import { RasterLensLayer as ForMapLibre } from "rasterlens/maplibre";
    import { RasterLensLayer as ForOpenLayers } from "rasterlens/openlayers";
    const src = "a.tif";
    new Deck({ layers: [new ForDeck({ src, opacity: 0.5 })] });
    new maplibre.Map({ container: "map" }).addLayer(new ForMapLibre({ id: "a", src }));
    leaflet.map("map").addLayer(new ForLeaflet({ src }));
    new OlMap().addLayer(new ForOpenLayers({ src }));
    // @ts-expect-error A range is two numbers.
    new ForLeaflet({ src, range: "0,30" });`;
  expect(await compile("maps.ts", code, { skipLibCheck: true, module: "preserve" })).toBe("");
});

test("the element has types in Vue's templates", { timeout: SLOW }, async () => {
  // vue-tsc runs on the compiler's JavaScript API, which TypeScript 7 does not have.
  await run(project, `${INSTALL} vue@3 vue-tsc@3 typescript@5`);
  const listeners = '@mapclick="({ detail }) => detail.values[0].toFixed()" @error="({ detail }) => detail.code"';
  const code = `<script setup lang="ts">import "rasterlens/element";</script><template>
    <raster-lens id="map" class="wide" src="a.tif" :tidx="6" :range="[0, 30]" sel.depth="3" ${listeners} />
    <raster-lens cmapp="magma" />
    <raster-lens :tidx="{ month: 6 }" />
  </template>`;
  const output = await compile("page.vue", code, { compiler: "vue-tsc", module: "preserve" }).catch(String);
  const faults = output.match(/^\S+\(\d+,\d+\): error.*/gm);
  expect(faults).toEqual([expect.stringMatching(/\(3,.*cmapp/), expect.stringMatching(/\(4,.*month/)]);
});
