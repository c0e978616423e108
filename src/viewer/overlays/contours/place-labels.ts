import type { Point } from "../../../model/grid.js";
import type { PixelBox } from "../../../warp/lookup.js";

/** A line on the screen that may be labelled. */
export interface LabelledLine {
  readonly points: readonly Point[];
  readonly text: string;
  /** The width of the text in CSS pixels. */
  readonly width: number;
  /** The part of the screen in which its labels must lie. */
  readonly bounds: PixelBox;
}

/** A text that lies along a line. */
export interface ContourLabel {
  readonly text: string;
  readonly width: number;
  readonly centre: Point;
  /** The clockwise turn in radians. It is never so large that the text is upside down. */
  readonly angle: number;
  /** The upright box round the turned text. */
  readonly box: PixelBox;
}

/** The height of a label in CSS pixels. */
export const LABEL_HEIGHT = 12;
/** A long line gets a label about this often, in CSS pixels. */
const REPEAT_LENGTH = 340;
/** Labels keep this far apart, and those with the same text keep further. */
const GAP = 10;
const SAME_TEXT_GAP = 80;
/** The distance along a line between the places that are tried. */
const SEARCH_STEP = 8;
/** Under a label, the chord of the line must be at least this fraction of its length. */
const MIN_STRAIGHTNESS = 0.92;
/** A line must be this many times as long as its label, so that the label does not hide it. */
const MIN_LENGTH_RATIO = 3;
const MAX_LABELS = 200;

function measureDistances(points: readonly Point[]): number[] {
  let total = 0;
  return points.map(([x, y], at) => {
    if (at > 0) total += Math.hypot(x - points[at - 1][0], y - points[at - 1][1]);
    return total;
  });
}

function findPointAlong(points: readonly Point[], distances: readonly number[], distance: number): Point {
  let [low, high] = [0, points.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (distances[middle] <= distance) low = middle;
    else high = middle;
  }
  const fraction = (distance - distances[low]) / (distances[high] - distances[low] || 1);
  const [from, to] = [points[low], points[high]];
  return [from[0] + (to[0] - from[0]) * fraction, from[1] + (to[1] - from[1]) * fraction];
}

/** Returns the label whose middle is some way along a line, or undefined if the line bends too much there. */
function fitLabel(line: LabelledLine, distances: readonly number[], distance: number): ContourLabel | undefined {
  const { points, text, width } = line;
  const [from, to] = [-1, 1].map((side) => findPointAlong(points, distances, distance + (side * width) / 2));
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  if (Math.hypot(dx, dy) < MIN_STRAIGHTNESS * width) return undefined;
  const angle = Math.atan(dy / dx);
  const [x, y] = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
  const [cos, sin] = [Math.cos(angle), Math.abs(Math.sin(angle))];
  const [across, down] = [(width * cos + LABEL_HEIGHT * sin) / 2, (width * sin + LABEL_HEIGHT * cos) / 2];
  const box = { left: x - across, top: y - down, right: x + across, bottom: y + down };
  return { text, width, centre: [x, y], angle, box };
}

function isInside(box: PixelBox, bounds: PixelBox): boolean {
  return box.left >= bounds.left && box.right <= bounds.right && box.top >= bounds.top && box.bottom <= bounds.bottom;
}

function isTooClose({ box: a, text }: ContourLabel, { box: b, text: otherText }: ContourLabel): boolean {
  const gap = Math.max(a.left - b.right, b.left - a.right, a.top - b.bottom, b.top - a.bottom);
  return gap < (text === otherText ? SAME_TEXT_GAP : GAP);
}

/**
 * Places labels on straight parts of lines, so that none touches another. Longer lines choose first. Each is cut into
 * equal stretches, and each stretch takes the free place that is nearest to its middle.
 */
export function placeLabels(lines: readonly LabelledLine[]): ContourLabel[] {
  const labels: ContourLabel[] = [];
  const measured = lines
    .map((line) => {
      const distances = measureDistances(line.points);
      return { line, distances, length: distances.at(-1) ?? 0 };
    })
    .filter(({ line, length }) => length >= MIN_LENGTH_RATIO * Math.max(line.width, 2 * LABEL_HEIGHT))
    .sort((a, b) => b.length - a.length);
  for (const { line, distances, length } of measured) {
    const stretch = length / Math.max(1, Math.round(length / REPEAT_LENGTH));
    for (let middle = stretch / 2; middle < length && labels.length < MAX_LABELS; middle += stretch) {
      // The offsets from the middle go 0, -1, 1, -2, 2 and so on, in steps.
      for (let attempt = 0; attempt * SEARCH_STEP < stretch - 2 * line.width; attempt++) {
        const offset = Math.ceil(attempt / 2) * SEARCH_STEP * (attempt % 2 ? -1 : 1);
        const label = fitLabel(line, distances, middle + offset);
        if (!label || !isInside(label.box, line.bounds) || labels.some((other) => isTooClose(label, other))) continue;
        labels.push(label);
        break;
      }
    }
  }
  return labels;
}
