// The reversible transforms of a modular image's channels (ISO/IEC 18181-1, H.6).
import type { JxlChannel } from "./channel.js";
import { JxlFeatureError, type JxlReader } from "./field-reader.js";

const [COLOUR_TRANSFORM, PALETTE] = [0, 1];
/** There are seven kinds of colour transform, each in six orders of the channels. The last kind is YCoCg. */
const [KIND_COUNT, ORDER_COUNT, YCOCG] = [7, 6, 6];
const MAX_PALETTE_VALUES = 2 ** 20;

/** Creates a channel of zeros. */
export function createChannel(width: number, height: number, isMeta = false): JxlChannel {
  return { width, height, samples: new Int32Array(width * height), isMeta };
}

function undoColourTransform(channels: JxlChannel[], first: number, type: number): void {
  const [order, kind] = [Math.floor(type / KIND_COUNT), type % KIND_COUNT];
  const three = channels.slice(first, first + 3);
  const [a, b, c] = three.map(({ samples }) => samples);
  for (let i = 0; i < a.length; i++) {
    if (kind === YCOCG) {
      const base = a[i] - (c[i] >> 1);
      const blue = base - (b[i] >> 1);
      a[i] = blue + b[i];
      b[i] = base + c[i];
      c[i] = blue;
      continue;
    }
    if (kind & 1) c[i] += a[i];
    if (kind >= 2) b[i] += kind < 4 ? a[i] : (a[i] + c[i]) >> 1;
  }
  const turn = Math.floor(order / 3);
  for (const [index, place] of [order, order + 1 + turn, order + 2 - turn].entries())
    channels[first + (place % 3)] = three[index];
}

/** The palette is the first channel, with a row for each channel that it stands for. */
function undoPalette(channels: JxlChannel[], first: number): void {
  const palette = channels.shift() as JxlChannel;
  const indices = channels[first];
  if (indices.samples.some((index) => index < 0 || index >= palette.width))
    throw new JxlFeatureError("implicit colours");
  const restored = Array.from({ length: palette.height }, (_, row) => ({
    ...indices,
    samples: indices.samples.map((index) => palette.samples[row * palette.width + index]),
  }));
  channels.splice(first, 1, ...restored);
}

/** Reads a transform, and changes the list of channels into those that it leaves. Returns a function that undoes it. */
export function readTransform(reader: JxlReader, channels: JxlChannel[]): () => void {
  const kind = reader.read(2);
  if (kind !== COLOUR_TRANSFORM && kind !== PALETTE) throw new JxlFeatureError("progressive coding");
  const first = reader.readU32([3, 0], [6, 8], [10, 72], [13, 1096]);
  const count = kind === PALETTE ? reader.readU32(1, 3, 4, [13, 1]) : 3;
  const affected = channels.slice(first, first + count);
  const isLikeFirst = ({ width, height }: JxlChannel): boolean =>
    width === affected[0].width && height === affected[0].height;
  const size = kind === PALETTE ? reader.readU32([8, 0], [10, 256], [12, 1280], [16, 5376]) : 0;
  const type = kind === PALETTE ? 0 : reader.readU32(YCOCG, [2, 0], [4, 2], [6, 10]);
  if (
    affected.length < count ||
    !affected.every(isLikeFirst) ||
    type >= KIND_COUNT * ORDER_COUNT ||
    size * count > MAX_PALETTE_VALUES
  ) {
    throw new Error("its JPEG XL image has an invalid transform");
  }
  if (kind === COLOUR_TRANSFORM) return () => undoColourTransform(channels, first, type);
  if (reader.read(2) !== 0) throw new JxlFeatureError("a palette of differences");
  // This is the predictor of those differences.
  reader.read(4);
  channels.splice(first + 1, count - 1);
  channels.unshift(createChannel(size, count, true));
  return () => undoPalette(channels, first);
}
