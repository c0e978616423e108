import { applyPalette, GIFEncoder, quantize } from "gifenc";
import type { AnimationEncoder } from "./animation.js";

const PALETTE_SIZE = 256;
/** Browsers slow down a GIF whose frames are any shorter. */
const MIN_DELAY_MS = 20;

/**
 * Starts a GIF that loops. With `hasFixedColors`, the first frame has every colour that will appear, as it does when its
 * legend is one colour bar. All frames then share its palette, so that a value's colour does not flicker.
 */
export function createGifEncoder(
  context: CanvasRenderingContext2D,
  frameRate: number,
  hasFixedColors: boolean,
): AnimationEncoder {
  const { width, height } = context.canvas;
  const gif = GIFEncoder();
  const delay = Math.max(MIN_DELAY_MS, 1000 / frameRate);
  let shared: number[][] | undefined;
  return {
    async addFrame() {
      const { data } = context.getImageData(0, 0, width, height);
      const palette = shared ?? quantize(data, PALETTE_SIZE);
      gif.writeFrame(applyPalette(data, palette), width, height, { delay, palette: shared ? undefined : palette });
      if (hasFixedColors) shared = palette;
    },
    async finish() {
      gif.finish();
      return new Blob([gif.bytes()], { type: "image/gif" });
    },
    close: async () => undefined,
  };
}
