import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { RasterLens } from "../../dist/lib/element.js";
import { groupLayerKeys } from "../../src/viewer/layers/stack/layer-keys.ts";
import { toAttributeName, toViewKey } from "../../src/viewer/state/key-lookup.ts";
import { formatPermalink, parsePermalink, stripCredentials } from "../../src/viewer/state/permalink.ts";
import { printKeys, readKey } from "../../src/viewer/state/view-state.ts";
import { ROOT, scratchFolder } from "../support/fixtures.js";

const folder = scratchFolder();

// Release 0.1.0 printed its keys in this order.
const RELEASED_LINK = [
  "url=https://a.test/b.zarr&crs=4326&var=t&tidx=1&sel.Z=2&sel.a%20b=3&tlabel=1:x&bands=1,2,3&expr=a%2Bb&reduce=mean:time",
  "cmap=gray&range=0,1&scale=log&shade=2&opacity=0.5&view=globe&map=1/2/3&basemap=none&attribution=me&speed=2&loop=off",
  "budget=9&swipe=0.4&vs.cmap=magma&vs.sel.Z=1&vs.url=c.tif&catalog.bbox=1,2,3,4&export.later=1&panel=series",
  "series.at=1,2&zones.url=z.json&ui=none",
].join("&");

test("a link with every key prints as it did in the first release, whatever the order given", () => {
  const reversed = RELEASED_LINK.split("&").reverse().join("&");
  expect(formatPermalink(parsePermalink(`#${reversed}`))).toBe(RELEASED_LINK);
});

test.each([
  "later",
  "src",
  "gestures",
  "vs.",
  "vs.map",
  "vs.vs.url",
  "vs.export.format",
  "series.At",
  "series.*",
  "toString",
])("%s is no key of a permalink", (key) => expect(parsePermalink(`${key}=1`)).toEqual({}));

test.each([
  ["speed=0.5", "speed", 0.5, []],
  ["", "speed", 4, []],
  ["speed=61", "speed", 4, ["speed=61 is not a number from 0.1 to 60, so it is ignored."]],
  ["scale=cubic", "scale", "linear", ["scale=cubic is not one of linear, log, so it is ignored."]],
  ["loop=maybe", "loop", true, []],
  ["ui=none", "ui", false, []],
  ["map=2/10/-40", "map", { zoom: 2, lat: 10, lon: -40 }, []],
  ["map=2/91/0", "map", undefined, ["map=2/91/0 is not zoom/lat/lon, so the view is fitted to the data."]],
  ["range=30,-2", "range", [[30, -2]], []],
  ["range=1,2,3,4", "range", undefined, ["range=1,2,3,4 is not two different numbers, as in range=0,100."]],
])("in the link %j, %s is %j", (link, name, value, expectedNotices) => {
  const notices = [];
  expect([readKey(parsePermalink(link), name, notices), notices]).toEqual([value, expectedNotices]);
});

test("a value that is its key's default is left out of the link", () => {
  expect(formatPermalink(printKeys({ opacity: 1, speed: 8, loop: false, scale: "linear" }))).toBe("speed=8&loop=off");
});

test("a further layer has the keys under its prefix, and those in its source's fragment", () => {
  expect(groupLayerKeys({ url: "a.tif", swipe: "0.2", "vs.url": "b.zarr#var=t&tidx=1", "vs.tidx": "2" })).toEqual([
    ["", { url: "a.tif" }],
    ["vs.", { url: "b.zarr", var: "t", tidx: "2" }],
  ]);
});

test("layers are in the order of their numbers, and the keys of a style alone make none", () => {
  const link = "url=a&l2.url=b&l2.cmap=magma&l9.var=v&l10.url=c&l11.cmap=gray";
  const view = parsePermalink(`${link.split("&").toReversed().join("&")}&l1.url=x&l02.url=x&l2.map=1/2/3`);
  expect(formatPermalink(view)).toBe(link);
  expect(groupLayerKeys(view).map(([prefix]) => prefix)).toEqual(["", "l2.", "l9.", "l10."]);
});

test.each(["url", "vs.url", "l12.url", "zones.url", "basemap"])(
  "a shared link leaves out the credentials in %s",
  (key) => {
    expect(stripCredentials(formatPermalink({ [key]: "https://a.test/b?sig=secret" }))).toBe(`${key}=https://a.test/b`);
  },
);

test("an attribute has its key's name, except that src stands for url", () => {
  expect(["url", "vs.url", "sel.depth", "sel.a b"].map(toAttributeName)).toEqual([
    "src",
    "vs.url",
    "sel.depth",
    undefined,
  ]);
  expect(["src", "url", "vs.url", "gestures", "class"].map(toViewKey)).toEqual([
    "url",
    undefined,
    "vs.url",
    undefined,
    undefined,
  ]);
});

// scripts/public-api.mjs prints the type of the element's properties from the list of attributes, and relies on this.
test("the element's declared properties are exactly its observed attributes", () => {
  const union = RasterLens.observedAttributes.map((name) => JSON.stringify(name)).join(" | ");
  const source = `
    import type { RasterLens } from ${JSON.stringify(join(ROOT, "dist/lib/types/element.js"))};
    type Others = keyof HTMLElement | "state" | "permalink" | "headers" | "plugins" | "addressOf" | "toBlob";
    declare const declared: Exclude<keyof RasterLens, Others>;
    declare const observed: ${union};
    export const both: [typeof observed, typeof declared] = [declared, observed];`;
  writeFileSync(join(folder, "check.ts"), source);
  const flags = "--ignoreConfig --noEmit --strict --module nodenext --target es2023".split(" ");
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  const { stdout, status } = spawnSync(process.execPath, [tsc, ...flags, "check.ts"], {
    cwd: folder,
    encoding: "utf8",
  });
  expect([stdout, status]).toEqual(["", 0]);
});
