import { xAt, yAt } from "../geo/mercator.js";
import type { PixelBox } from "../geo/warp-lookup.js";
import type { Footprint } from "../model/grid.js";

/** A display tile: square `x, y` of the 2^z by 2^z that make up the map, with `size` pixels to a side. */
export interface Tile {
  readonly z: number;
  readonly x: number;
  readonly y: number;
  readonly size: number;
}

/** A footprint is traced through samples, and an edge can bulge between them by a share of its length. */
const FOOTPRINT_MARGIN = 0.03;

export function tileKey({ z, x, y, size }: Tile): string {
  return `${z}/${x}/${y}@${size}`;
}

/** The pixels of a tile that may hold data, or undefined if none can. */
export function boxIn({ z, x, y, size }: Tile, footprint: Footprint): PixelBox | undefined {
  if (!footprint.isComplete) return { left: 0, top: 0, right: size, bottom: size };
  const [west, east, north, south] = [
    xAt(footprint.west),
    xAt(footprint.east),
    yAt(footprint.north),
    yAt(footprint.south),
  ];
  const margin = FOOTPRINT_MARGIN * Math.max(east - west, south - north);
  const pixelsBetween = (from: number, to: number, origin: number): [number, number] => [
    Math.max(0, Math.floor(((from - margin) * 2 ** z - origin) * size)),
    Math.min(size, Math.ceil(((to + margin) * 2 ** z - origin) * size)),
  ];
  const [top, bottom] = pixelsBetween(north, south, y);
  const spans = [-1, 0, 1].map((turn) => pixelsBetween(west + turn, east + turn, x)).filter(([from, to]) => from < to);
  if (top >= bottom || spans.length === 0) return undefined;
  return { left: Math.min(...spans.map(([from]) => from)), top, right: Math.max(...spans.map(([, to]) => to)), bottom };
}
