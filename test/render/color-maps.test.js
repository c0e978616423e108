import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import * as chromatic from "d3-scale-chromatic";
import { expect, test } from "vitest";
import { colorClasses, listClassEdges, parseSteps } from "../../src/render/color/class-breaks.ts";
import { findColorMap } from "../../src/render/color/find-color-map.ts";
import { findValueColor } from "../../src/viewer/style/value-color.ts";
import { FIXTURES, ROOT } from "../support/fixtures.js";

const d3 = { ...chromatic };
const matplotlib = JSON.parse(gunzipSync(readFileSync(join(FIXTURES, "color-maps/matplotlib.json.gz"))));
const toHex = (bytes) => `#${Buffer.from(bytes.slice(0, 3)).toString("hex")}`;
const listColors = ({ table }) => Array.from({ length: table.length / 4 }, (_, at) => toHex(table.subarray(4 * at)));
const readColors = async (name) => listColors(await findColorMap(name));

test("every map has matplotlib's colours, under matplotlib's name, forwards and reversed", async () => {
  // These two keep the colours of the first release, which the next test checks.
  const maps = Object.entries(matplotlib.maps).filter(([name]) => !["cividis", "turbo"].includes(name));
  expect(maps.length).toBeGreaterThan(120);
  for (const [name, { size, colors }] of maps) {
    const found = await readColors(name);
    const picked = Object.fromEntries(Object.keys(colors).map((at) => [at, found[at]]));
    expect({ name, size: found.length, colors: picked }).toEqual({ name, size, colors });
    expect(await readColors(`${name}_r`)).toEqual(found.toReversed());
  }
});

test("the names of the first release have exactly the colours that D3 gave them", async () => {
  const normalize = (color) => (color.startsWith("#") ? color : toHex(color.match(/\d+/g).map(Number)));
  const ramps = "Viridis Magma Inferno Plasma Cividis Blues YlGn YlOrRd Turbo RdBu BrBG PuOr PiYG RdYlGn Spectral";
  for (const name of ramps.split(" ")) {
    const colors = Array.from({ length: 256 }, (_, at) => normalize(d3[`interpolate${name}`](at / 255)));
    expect([name, await readColors(name.toLowerCase())]).toEqual([name, colors]);
  }
  const schemes = { tab10: d3.schemeCategory10, paired: d3.schemePaired, set3: d3.schemeSet3 };
  for (const [name, colors] of Object.entries(schemes)) expect(await readColors(name)).toEqual(colors);
  expect(await readColors("Grey")).toEqual(Array.from({ length: 256 }, (_, at) => toHex([at, at, at])));
});

test.each([
  ["cmo.balance_r", "balance_r"],
  ["BATLOW", "batlow"],
  ["greys", "Greys"],
  ["cmo.gray", "cmo.gray"],
  ["#F00, #00ff0080", "f00,00ff0080"],
  ["ff0000", undefined],
  ["ff0000,blue", undefined],
  ["constructor", undefined],
])("cmap=%s is the map %s", async (text, name) => expect((await findColorMap(text))?.name).toBe(name));

test("a list of colours is evenly spaced, and has each of them exactly", async () => {
  const colors = await readColors("000000,ff0000,ffffff");
  const at = (position) => colors[position * (colors.length - 1)];
  expect([0, 0.25, 0.5, 0.75, 1].map(at)).toEqual(["#000000", "#800000", "#ff0000", "#ff8080", "#ffffff"]);
});

test("classes have the colours of matplotlib's BoundaryNorm", async () => {
  const { breaks, values, colors } = matplotlib.classes;
  const coloring = colorClasses(breaks, (await findColorMap("viridis")).table, {});
  expect(values.map((value) => toHex(findValueColor({ coloring }, undefined, value)))).toEqual(colors);
});

test.each([
  [3, {}, [0, 30], [0, 10, 20, 30]],
  [3, { isLog: true }, [1, 1000], [1, 10, 100, 1000]],
  [4, { isHinged: true }, [-6000, 2000], [-6000, -3000, 0, 1000, 2000]],
  [[10, 20], {}, [0, 30], [0, 10, 20, 30]],
  [[0, 10, 20], {}, [5, 20], [0, 10, 20]],
  [[10, 20], {}, [30, 10], [30, 20, 10]],
])("the steps %j of the scale %j over %j have the edges %j", (steps, scale, range, edges) => {
  expect(listClassEdges(steps, scale, range)).toEqual(edges);
});

test.each(["1", "2.5", "257", "a", "0,,1", "0,5,5", "3,1", "0,Infinity"])("steps=%s is not valid", (text) => {
  expect(parseSteps(text)).toBeUndefined();
});

test("the built app, which the package holds, has the notices of the colour maps' licences", () => {
  const text = readFileSync(join(ROOT, "dist/app/colour-map-licences.txt"), "utf8");
  for (const holder of ["Thyng", "Crameri", "Cynthia Brewer", "Matplotlib Development Team", "Bostock"])
    expect(text).toContain(holder);
});
