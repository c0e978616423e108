import { expect, test } from "vitest";
import { colorTile } from "../../src/adapters/canvas/color-tile.js";

const RGB = { mode: "rgb", ranges: Array(3).fill([0, 255]), isLog: false, table: new Uint8Array(4), firstValue: 0 };
const colorPixel = (values, coloring) => [...colorTile(Float32Array.from(values), 1, { ...RGB, ...coloring })];

test("colours that were multiplied by alpha are divided by it (TIFF 6.0, associated alpha)", () => {
  expect(colorPixel([51, 20, 0, 51], { opaqueValue: 255, isPremultiplied: true })).toEqual([255, 100, 0, 51]);
  expect(colorPixel([51, 20, 0, 51], { opaqueValue: 255 })).toEqual([51, 20, 0, 51]);
});

test("a pixel is transparent only if none of its channels has data", () => {
  expect(colorPixel([Number.NaN, 20, Number.NaN])).toEqual([0, 20, 0, 255]);
  expect(colorPixel([Number.NaN, Number.NaN, Number.NaN, 255], { opaqueValue: 255 })[3]).toBe(0);
});

test("infinite values take the colours at the ends of the scale", () => {
  const scale = { mode: "scale", table: Uint8Array.of(1, 1, 1, 255, 2, 2, 2, 255, 3, 3, 3, 255) };
  expect([-Infinity, 128, Infinity].map((value) => colorPixel([value], scale)[0])).toEqual([1, 2, 3]);
});
