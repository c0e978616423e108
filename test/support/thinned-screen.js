import { PNG } from "pngjs";

/** The size of the window in which the released links were made, and are opened. */
export const LINK_WINDOW = { width: 800, height: 500 };
const STRIDE = 20;

/** Gives one pixel in every 20 by 20 of what a page shows, which is small enough to keep as a fixture. */
export async function thinScreen(page) {
  const { width, height, data } = PNG.sync.read(Buffer.from(await page.screenshot()));
  const thinned = new PNG({ width: width / STRIDE, height: height / STRIDE });
  for (let y = 0; y < thinned.height; y++)
    for (let x = 0; x < thinned.width; x++) {
      const from = 4 * STRIDE * ((y + 0.5) * width + x + 0.5);
      data.copy(thinned.data, 4 * (y * thinned.width + x), from, from + 4);
    }
  return thinned;
}
