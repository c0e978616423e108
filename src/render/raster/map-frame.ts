import type { MapViewport } from "../viewport/map-viewport.js";
import type { Coloring } from "./raster-shader.js";
import type { TileQuad } from "./tile-set.js";

/** The tiles of one slice, and how to colour them. */
export interface RasterDrawing {
  readonly quads: readonly TileQuad[];
  readonly coloring: Coloring;
  /** In a swipe, the fractions of the screen's width between which it shows. The default is all of it. */
  readonly swipeRange?: readonly [number, number];
}

/** Everything that the map draws of the data at one moment. */
export interface MapFrame {
  readonly viewport: MapViewport;
  /** The drawings, from the bottom up. */
  readonly drawings: readonly RasterDrawing[];
}

/** Returns whether a frame has no tile to draw. */
export function isBlankFrame({ drawings }: MapFrame): boolean {
  return drawings.every(({ quads }) => quads.length === 0);
}

/** JSON would write NaN and both infinities as null, and so hide a change from one to another. */
const stringifyNumbers = (_key: string, value: unknown): unknown => (typeof value === "number" ? String(value) : value);

/**
 * Lists all that decides a frame's pixels, as values for `===`. Tiles and colour tables never change, so identity is
 * enough.
 */
function listFrameInputs(frame: MapFrame): unknown[] {
  const { surface, camera, size } = frame.viewport;
  if (isBlankFrame(frame)) return [size.width, size.height];
  return [
    JSON.stringify([surface, camera, size]),
    ...frame.drawings.flatMap(({ quads, coloring: { table, ...coloring }, swipeRange }) => [
      JSON.stringify([coloring, swipeRange, quads.map(({ rectangle }) => rectangle)], stringifyNumbers),
      table,
      ...quads.map(({ source }) => source),
    ]),
  ];
}

/** Returns whether two frames would draw the same pixels. */
export function isSameFrame(one: MapFrame, other: MapFrame): boolean {
  const [a, b] = [listFrameInputs(one), listFrameInputs(other)];
  return a.length === b.length && a.every((input, index) => input === b[index]);
}
