// Chooses the meridians and parallels for a view, from the places that are under a lattice of screen positions.

import { DEGREES_PER_RADIAN } from "../../../crs/definition.js";
import { wrapLongitude } from "../../../crs/web-mercator.js";
import { angleBetween, lonLatToVector } from "../../../grid/surfaces.js";
import type { Bounds, Point } from "../../../model/grid.js";
import type { ScreenSize } from "../../viewport/camera.js";

/** The degrees from one line to the next, or `on` for a spacing that suits the zoom. */
export type GraticuleSpacing = "on" | number;

/** A meridian or a parallel. */
export interface GraticuleLine {
  readonly isMeridian: boolean;
  readonly label: string;
  readonly places: readonly Point[];
}

/** The screen is sampled at this many steps across and down. */
const SAMPLE_STEPS = 16;
const SEGMENTS_PER_LINE = 120;
/** Lines are about this many CSS pixels apart, or more. */
const MIN_GAP_PIXELS = 90;
/** A spacing that the user has chosen is widened where it would make more lines than this in one direction. */
const MAX_LINES = 120;
/** Lines stop this many degrees short of the edge of the map, so that rounding cannot take them to its other side. */
const EDGE_INSET = 1e-7;

/** Returns the screen positions whose places `planGraticule` takes, row by row. */
export function listSamplePositions({ width, height }: ScreenSize): Point[] {
  const fractions = Array.from({ length: SAMPLE_STEPS + 1 }, (_, step) => step / SAMPLE_STEPS);
  return fractions.flatMap((down) => fractions.map((across): Point => [across * width, down * height]));
}

/** Returns the least round spacing that is at least some degrees, up to `limit`. */
function roundSpacing(degrees: number, limit: number): number {
  if (degrees > 10) return Math.min(limit, [15, 30].find((spacing) => spacing >= degrees) ?? 60);
  const power = 10 ** Math.floor(Math.log10(Math.max(degrees, 1e-7)));
  return power * ([1, 2, 5].find((digit) => digit * power >= degrees) ?? 10);
}

/** Returns the arcs in degrees between samples that are neighbours in a row or a column, sorted. */
function measureSteps(samples: readonly (Point | null)[], stride: number): number[] {
  const arcs = samples.flatMap((place, at) => {
    const next = stride === 1 && at % (SAMPLE_STEPS + 1) === SAMPLE_STEPS ? null : samples[at + stride];
    return place && next ? angleBetween(lonLatToVector(place), lonLatToVector(next)) * DEGREES_PER_RADIAN : [];
  });
  return arcs.sort((a, b) => a - b);
}

/** Returns bounds round some places, widened by an arc. Their longitudes are within half a turn of `meridian`. */
function findBounds(places: readonly Point[], margin: number, meridian: number): Bounds {
  const [lons, lats] = [places.map(([lon]) => wrapLongitude(lon - meridian)), places.map(([, lat]) => lat)];
  const [south, north] = [Math.max(-90, Math.min(...lats) - margin), Math.min(90, Math.max(...lats) + margin)];
  const lonMargin = margin / Math.cos(Math.max(-south, north) / DEGREES_PER_RADIAN);
  const west = meridian + Math.max(-180, Math.min(...lons) - lonMargin);
  return { west, south, east: meridian + Math.min(180, Math.max(...lons) + lonMargin), north };
}

function formatAngle(degrees: number, negative: string, positive: string): string {
  const size = Number(Math.abs(degrees).toFixed(7));
  const text = size.toLocaleString("en", { maximumFractionDigits: 7 });
  return size === 0 || size === 180 ? `${text}°` : `${text}°${degrees < 0 ? negative : positive}`;
}

function listMultiples(spacing: number, from: number, to: number): number[] {
  const first = Math.ceil(from / spacing);
  return Array.from({ length: Math.floor(to / spacing) - first + 1 }, (_, at) => (first + at) * spacing);
}

function divideRange(from: number, to: number): number[] {
  return Array.from({ length: SEGMENTS_PER_LINE + 1 }, (_, at) => from + ((to - from) * at) / SEGMENTS_PER_LINE);
}

/**
 * Returns the lines that may be in view.
 *
 * @param samples - The place under each of `listSamplePositions`, or null off the map.
 * @param meridian - The map's central meridian, which no line goes further than half a turn from.
 */
export function planGraticule(
  samples: readonly (Point | null)[],
  size: ScreenSize,
  spacing: GraticuleSpacing,
  meridian?: number,
): GraticuleLine[] {
  const places = samples.filter((place) => place !== null);
  const [across, down] = [1, SAMPLE_STEPS + 1].map((stride) => measureSteps(samples, stride));
  if (places.length === 0) return [];
  const centre = samples[samples.length >> 1] ?? places[places.length >> 1];
  const largestStep = Math.max(across.at(-1) ?? 180, down.at(-1) ?? 180);
  const { west, south, east, north } = findBounds(places, 1.5 * largestStep, meridian ?? centre[0]);

  const medianStep = (steps: number[], pixels: number): number =>
    ((steps[steps.length >> 1] ?? 180) * SAMPLE_STEPS) / pixels;
  const gapDegrees = MIN_GAP_PIXELS * Math.sqrt(medianStep(across, size.width) * medianStep(down, size.height));
  const lats = places.map(([, lat]) => Math.abs(lat)).sort((a, b) => a - b);
  const parallelScale = Math.cos(lats[lats.length >> 1] / DEGREES_PER_RADIAN);
  const chooseSpacing = (automatic: number, span: number): number =>
    spacing === "on" ? automatic : spacing * Math.ceil(span / spacing / MAX_LINES);
  const latSpacing = chooseSpacing(roundSpacing(gapDegrees, 30), north - south);
  const lonGap = Math.max(gapDegrees / parallelScale, (east - west) / 36);
  const lonSpacing = chooseSpacing(roundSpacing(lonGap, latSpacing === 30 ? 60 : 30), east - west);

  const inset = (lon: number): number => Math.max(west + EDGE_INSET, Math.min(east - EDGE_INSET, lon));
  const meridians = listMultiples(lonSpacing, west, east).map((lon) => ({
    isMeridian: true,
    label: formatAngle(wrapLongitude(lon), "W", "E"),
    places: divideRange(south, north).map((lat): Point => [inset(lon), lat]),
  }));
  const parallels = listMultiples(latSpacing, south, north)
    .filter((lat) => Math.abs(lat) < 90)
    .map((lat) => ({
      isMeridian: false,
      label: formatAngle(lat, "S", "N"),
      places: divideRange(west, east).map((lon): Point => [inset(lon), lat]),
    }));
  return [...meridians, ...parallels];
}
