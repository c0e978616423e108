import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { FIXTURES } from "./fixtures.js";
import { greyOf, screen } from "./viewer.js";

/**
 * The pixels whose value PROJ's picture does not have within one pixel. The rim is left out: it has no neighbours.
 * The picture has `detail` points across each pixel, which is an odd number so that one is at its centre.
 */
export async function misplaced(page, { picture, view, map, detail = 1 }) {
  const expected = PNG.sync.read(readFileSync(join(FIXTURES, "views", picture)));
  const [width, height] = [expected.width / detail, expected.height / detail];
  const offsets = Array.from({ length: 2 * detail + 1 }, (_, at) => at - detail).sort((a, b) => a * a - b * b);
  const shown = await screen(page);
  const scale = shown.width / width;
  // At the globe's own rim, cells and their corners are thinner than a pixel, and PROJ's picture skips some.
  const globe = view === "globe" ? (256 * 2 ** Number.parseFloat(map)) / Math.PI : -9;
  const isOnRim = (x, y) => Math.abs(Math.hypot(x + 0.5 - width / 2, y + 0.5 - height / 2) - globe) < 5;
  const found = [];
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1; x < width - 1; x++) {
      const grey = greyOf(shown.at(x * scale, y * scale));
      const [column, row] = [x, y].map((pixel) => pixel * detail + (detail - 1) / 2);
      const isNear = offsets.some((down) =>
        offsets.some((across) => expected.data[4 * ((row + down) * expected.width + column + across)] === grey),
      );
      if (!isNear && !isOnRim(x, y)) found.push(`${x},${y}`);
    }
  }
  return found;
}
