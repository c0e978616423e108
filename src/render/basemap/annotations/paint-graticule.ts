import type { Point } from "../../../model/grid.js";
import type { Rectangle } from "../../../worker/tiles/tile.js";
import type { ScreenSize } from "../../viewport/camera.js";
import type { GraticuleLine } from "./graticule-lines.js";
import type { LabelPainter } from "./label-painter.js";

/** A line of the graticule, with the screen position of each of its places, or undefined for one that has none. */
export type ScreenLine = GraticuleLine & { readonly positions: readonly (Point | undefined)[] };

/** A segment that is this many times as long as both of its neighbours is a jump across the edge of the map. */
const JUMP_FACTOR = 8;
/** A label that has no room at the end of its line is tried again at steps of this many CSS pixels along it. */
const LABEL_STEP_PIXELS = 8;
/** Meridians whose ends are this near to each other, in CSS pixels, meet at a pole. */
const POLE_PIXELS = 4;

const measure = (a: Point | undefined, b: Point | undefined): number =>
  a && b ? Math.hypot(a[0] - b[0], a[1] - b[1]) : 0;

function interpolate(from: Point, to: Point, fraction: number): Point {
  return [from[0] + (to[0] - from[0]) * fraction, from[1] + (to[1] - from[1]) * fraction];
}

/** Returns the segments of a line, without any that the projection breaks. */
function listSegments({ positions }: ScreenLine): [Point, Point][] {
  return positions.flatMap((from, at): [Point, Point][] => {
    const to = positions[at + 1];
    const neighbours = Math.max(measure(positions[at - 1], from), measure(to, positions[at + 2]));
    return from && to && measure(from, to) <= JUMP_FACTOR * neighbours + 1 ? [[from, to]] : [];
  });
}

/** Returns the part of a segment that is inside a rectangle (Liang and Barsky 1984), as its two ends or as none. */
function clipSegment([from, to]: [Point, Point], { left, top, right, bottom }: Rectangle): Point[] {
  let [enter, leave] = [0, 1];
  for (const [axis, low, high] of [
    [0, left, right],
    [1, top, bottom],
  ]) {
    const [a, b] = [low, high].map((edge) => (edge - from[axis]) / (to[axis] - from[axis]));
    [enter, leave] = [Math.max(enter, Math.min(a, b)), Math.min(leave, Math.max(a, b))];
  }
  return enter <= leave ? [interpolate(from, to, enter), interpolate(from, to, leave)] : [];
}

/** Returns points at short steps along some segments, from the start of the first to the end of the last. */
function listSteps(segments: readonly Point[][]): Point[] {
  return segments.flatMap(([from, to]) => {
    const count = Math.max(1, Math.ceil(measure(from, to) / LABEL_STEP_PIXELS));
    return Array.from({ length: count + 1 }, (_, step) => interpolate(from, to, step / count));
  });
}

/**
 * Paints the lines, and labels each at an end of its visible part: the lower end of a meridian, unless that is a pole,
 * and the left end of a parallel. A label that a control would hide moves along its line.
 */
export function paintGraticule(
  context: CanvasRenderingContext2D,
  labels: LabelPainter,
  lines: readonly ScreenLine[],
  { width, height }: ScreenSize,
): void {
  const screen = { left: 0, top: 0, right: width, bottom: height };
  const path = new Path2D();
  const visible = lines.flatMap((line) => {
    const segments = listSegments(line)
      .map((segment) => clipSegment(segment, screen))
      .filter((segment) => segment.length > 0);
    for (const [from, to] of segments) {
      path.moveTo(...from);
      path.lineTo(...to);
    }
    const steps = listSteps(segments);
    return steps.length > 0 ? { line, steps, ends: [steps[0], steps[steps.length - 1]] } : [];
  });
  // As for the coasts, a dark line on a pale halo shows on any colour map.
  Object.assign(context, { lineWidth: 1.8, strokeStyle: "rgb(255 255 255 / 22%)" }).stroke(path);
  Object.assign(context, { lineWidth: 0.7, strokeStyle: "rgb(30 34 40 / 45%)" }).stroke(path);

  const meridianEnds = visible.flatMap(({ line, ends }) => (line.isMeridian ? ends : []));
  const isPole = (end: Point): boolean => meridianEnds.filter((other) => measure(end, other) < POLE_PIXELS).length > 2;
  for (const { line, steps, ends } of visible) {
    const [first, last] = ends;
    const isReversed = line.isMeridian
      ? isPole(first) || (!isPole(last) && last[1] > first[1])
      : last[0] < first[0] - 1;
    const ordered = isReversed ? steps.toReversed() : steps;
    // Where both ends are poles, the meridians are furthest apart in the middle.
    const candidates = line.isMeridian && ends.every(isPole) ? ordered.slice(steps.length >> 1) : ordered;
    labels.paintAngle(line.label, candidates, line.isMeridian ? "below" : "left");
  }
}
