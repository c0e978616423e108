import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { RASTERS } from "../support/raster-cases.js";

const readFixture = (name) => readFileSync(join(RASTERS, name));
const readLevel = async (bytes, level) => (await (await open(bytes)).variable()).read({}, { level });
const START_OF_TILE_PART = Buffer.from([0xff, 0x90, 0, 10]);

test("a coarse level does not need the packets of the finer ones", async () => {
  const whole = readFixture("one-tile.jp2");
  const start = whole.indexOf(START_OF_TILE_PART);
  const cut = whole.subarray(0, start + Math.floor((whole.length - start) / 2));
  // Zeros stand for the rest, as they would be empty packets if they were read.
  const blanked = Buffer.concat([cut], whole.length);
  expect(await readLevel(blanked, 2)).toEqual(await readLevel(whole, 2));
  expect(await readLevel(blanked, 0)).not.toEqual(await readLevel(whole, 0));
});

test.each(["tiles.jp2", "tlm-parts.jp2", "parts.jp2"])(
  "%s, cut short, is an error and not a blurred image",
  async (name) => {
    const whole = readFixture(name);
    for (const length of [40, whole.indexOf(START_OF_TILE_PART) + 5, whole.length >> 1, whole.length - 4]) {
      await expect(readLevel(whole.subarray(0, length), 0)).rejects.toMatchObject({ code: "corrupt" });
    }
  },
);

test("a last tile-part may leave its length open", async () => {
  const whole = readFixture("tiles.jp2");
  const changed = Buffer.from(whole);
  changed.writeUInt32BE(0, whole.lastIndexOf(START_OF_TILE_PART) + 6);
  expect(await readLevel(changed, 0)).toEqual(await readLevel(whole, 0));
});
