import type { Point } from "../../../model/grid.js";
import type { Rectangle } from "../../../worker/tiles/tile.js";
import type { ScreenSize } from "../../viewport/camera.js";
import type { GraticuleLine } from "./graticule-lines.js";
import type { LabelPainter } from "./label-painter.js";

/** A line of the graticule, with the screen position of each of its places, or undefined for one that has none. */
export type ScreenLine = GraticuleLine & { readonly positions: readonly (Point | undefined)[] };

/** A segment that is this many times as long as both of its neighbours is a jump across the edge of the map. */
const JUMP_FACTOR = 8;
/** Labels are centred at least this far inside the screen, in CSS pixels. */
const BARE_INSET = { left: 8, top: 10, right: 8, bottom: 10 };
/** These also keep them clear of the bar at the top, the toolbar, the scale bar and the time bar. */
const CONTROLS_INSET = { left: 8, top: 70, right: 70, bottom: 108 };
/** Meridians whose ends are this near to each other, in CSS pixels, meet at a pole. */
const POLE_PIXELS = 4;

const measure = (a: Point | undefined, b: Point | undefined): number =>
  a && b ? Math.hypot(a[0] - b[0], a[1] - b[1]) : 0;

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
  const interpolate = (t: number): Point => [from[0] + (to[0] - from[0]) * t, from[1] + (to[1] - from[1]) * t];
  return enter <= leave ? [interpolate(enter), interpolate(leave)] : [];
}

/** Paints the lines, and labels each at an end of its visible part: the lower end of a meridian, the left of a parallel. */
export function paintGraticule(
  context: CanvasRenderingContext2D,
  labels: LabelPainter,
  lines: readonly ScreenLine[],
  { width, height }: ScreenSize,
  hasControls: boolean,
): void {
  const inset = hasControls && height > 400 ? CONTROLS_INSET : BARE_INSET;
  const frame = { ...inset, right: width - inset.right, bottom: height - inset.bottom };
  const path = new Path2D();
  const labelled = lines.map((line) => {
    const segments = listSegments(line);
    for (const segment of segments) {
      const [from, to] = clipSegment(segment, { left: 0, top: 0, right: width, bottom: height });
      if (!from) continue;
      path.moveTo(...from);
      path.lineTo(...to);
    }
    const visible = segments.flatMap((segment) => clipSegment(segment, frame));
    return { line, ends: visible.length > 0 ? [visible[0], visible[visible.length - 1]] : [] };
  });
  // As for the coasts, a dark line on a pale halo shows on any colour map.
  Object.assign(context, { lineWidth: 1.8, strokeStyle: "rgb(255 255 255 / 22%)" }).stroke(path);
  Object.assign(context, { lineWidth: 0.7, strokeStyle: "rgb(30 34 40 / 45%)" }).stroke(path);

  const meridianEnds = labelled.flatMap(({ line, ends }) => (line.isMeridian ? ends : []));
  const isPole = (end: Point): boolean => meridianEnds.filter((other) => measure(end, other) < POLE_PIXELS).length > 2;
  for (const { line, ends } of labelled) {
    const [end] = line.isMeridian
      ? ends.filter((one) => !isPole(one)).sort((a, b) => b[1] - a[1])
      : ends.sort((a, b) => a[0] - b[0]);
    if (end) labels.paintAngle(line.label, end, line.isMeridian ? "below" : "left");
  }
}
