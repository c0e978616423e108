// Colours tiles on the CPU, by the same rules as the fragment shader of render/raster/raster-shader.ts. A screen of tiles
// takes a few milliseconds, which is less than starting WebGL does, and a page may have only about 16 WebGL contexts.

import { type Coloring, getCycleIndex } from "../../render/raster/raster-shader.js";

/** Gives the index in the colour table for a value, or the fraction of a channel's full brightness. */
type ValueMapping = (value: number) => number;

/** On a log scale, zero and less count as this. */
const LEAST_POSITIVE = 1e-37;

/** NaN, which comes of a range with no width, gives 0. */
const clampFraction = (fraction: number): number => (fraction > 0 ? Math.min(fraction, 1) : 0);

/** Returns the function that gives a value's position, from 0 to 1, in a channel's stretch. */
function createStretch({ ranges, isLog, gamma = 1, isHinged, mode }: Coloring, channel: number): ValueMapping {
  const [low, high] = (ranges[channel] ?? [1, 2]).map(isLog ? Math.log2 : Number);
  const bend: ValueMapping = gamma === 1 ? clampFraction : (fraction) => clampFraction(fraction) ** gamma;
  if (isHinged && mode === "scale")
    return (value) => (value < 0 ? 0.5 - 0.5 * bend(value / low) : 0.5 + 0.5 * bend(value / high));
  if (isLog) return (value) => bend((Math.log2(Math.max(value, LEAST_POSITIVE)) - low) / (high - low));
  return (value) => bend((value - low) / (high - low));
}

/** Returns the function that gives a value's entry in a colour table of `count` colours. */
function createEntryFinder(coloring: Coloring, count: number): ValueMapping {
  const { mode, firstValue } = coloring;
  // Tiles hold 32-bit floats, and a value that is on a break must compare as equal to it.
  const breaks = coloring.breaks && Float32Array.from(coloring.breaks);
  if (breaks) {
    return (value) => {
      let [entry, last] = [0, count - 1];
      while (entry < last) {
        const middle = (entry + last + 1) >> 1;
        if (value >= breaks[middle]) entry = middle;
        else last = middle - 1;
      }
      return entry;
    };
  }
  if (mode === "palette") return (value) => Math.floor(Math.max(0, Math.min(count - 1, value - firstValue)));
  if (mode === "cycle") return (value) => getCycleIndex(Math.max(-1e9, Math.min(1e9, value)), count);
  const stretch = createStretch(coloring, 0);
  return (value) => Math.floor(stretch(value) * (count - 1) + 0.5);
}

function fillFromTable(pixels: Uint32Array, values: Float32Array, coloring: Coloring): void {
  const count = coloring.table.length / 4 - (coloring.breaks?.length ?? 0);
  const colors = new Uint32Array(coloring.table.slice(0, 4 * count).buffer);
  const findEntry = createEntryFinder(coloring, count);
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    const value = values[pixel];
    if (!Number.isNaN(value)) pixels[pixel] = colors[findEntry(value)];
  }
}

function fillChannel(bytes: Uint8ClampedArray, values: Float32Array, coloring: Coloring, channel: number): void {
  const stretch = createStretch(coloring, channel);
  const missing = 255 * stretch(getMissingValue(coloring, channel));
  for (let pixel = 0; pixel < values.length; pixel++) {
    const value = values[pixel];
    bytes[4 * pixel + channel] = Number.isNaN(value) ? missing : 255 * stretch(value);
    if (!Number.isNaN(value)) bytes[4 * pixel + 3] = 255;
  }
}

function getMissingValue({ missingChannel, ranges }: Coloring, channel: number): number {
  return missingChannel ?? ranges[channel]?.[0] ?? 1;
}

function applyAlpha(bytes: Uint8ClampedArray, alphas: Float32Array, planes: Float32Array[], coloring: Coloring): void {
  const [missing, { opaqueValue = 255 }] = [getMissingValue(coloring, 0), coloring];
  const [first, second = first, third = first] = planes;
  for (let pixel = 0; pixel < alphas.length; pixel++) {
    if (Number.isNaN(first[pixel]) && Number.isNaN(second[pixel]) && Number.isNaN(third[pixel])) continue;
    bytes[4 * pixel + 3] = (255 * (Number.isNaN(alphas[pixel]) ? missing : alphas[pixel])) / opaqueValue;
  }
}

function applyHillshade(bytes: Uint8ClampedArray, lights: Float32Array): void {
  for (let pixel = 0; pixel < lights.length; pixel++) {
    if (Number.isNaN(lights[pixel])) continue;
    const brightness = 0.25 + (0.75 * lights[pixel]) / Math.SQRT1_2;
    for (let at = 4 * pixel; at < 4 * pixel + 3; at++) bytes[at] *= brightness;
  }
}

/** Returns the RGBA bytes of a tile of `size` by `size` pixels, not premultiplied, and without the colouring's opacity. */
export function colorTile(values: Float32Array, size: number, coloring: Coloring): Uint8ClampedArray {
  const { mode, opaqueValue, isPremultiplied, isShaded } = coloring;
  const pixelCount = size * size;
  const getPlane = (plane: number): Float32Array => values.subarray(plane * pixelCount, (plane + 1) * pixelCount);
  const stored = (mode === "rgb" ? [0, 1, 2] : [0]).map(getPlane);
  const alphas = getPlane(stored.length);
  const planes =
    isPremultiplied && opaqueValue !== undefined && (mode === "rgb" || mode === "scale")
      ? stored.map((plane) => plane.map((value, pixel) => (value * opaqueValue) / Math.max(alphas[pixel] || 0, 1)))
      : stored;
  const bytes = new Uint8ClampedArray(4 * pixelCount);
  if (mode === "rgb") for (const [channel, plane] of planes.entries()) fillChannel(bytes, plane, coloring, channel);
  else fillFromTable(new Uint32Array(bytes.buffer), planes[0], coloring);
  if (opaqueValue !== undefined) applyAlpha(bytes, alphas, planes, coloring);
  if (isShaded) applyHillshade(bytes, values.subarray(-pixelCount));
  return bytes;
}
