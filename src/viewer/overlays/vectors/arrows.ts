import type { Point } from "../../../model/grid.js";
import { INK, paintWithin, type SwipeRange } from "../ink.js";
import { locateVectorNode, type MapScreen } from "../map-screen.js";
import type { VectorDrawing } from "./layer-vectors.js";

/** The length in CSS pixels of an arrow whose speed is that of the key. */
export const KEY_ARROW_PIXELS = 28;
/** An arrow is drawn at every so many nodes of the lattice. */
const NODE_STEP = 3;
/** No arrow is longer than this, so that a wild value cannot cover the map. */
const MAX_ARROW_PIXELS = 4 * KEY_ARROW_PIXELS;
/** These sizes are those of a long arrow. One that is shorter than two heads shrinks as a whole. */
const HEAD_LENGTH = 7;
const HEAD_HALF_WIDTH = 3;
const SHAFT_HALF_WIDTH = 0.7;
/** A shorter arrow is drawn as a dot, which tells calm from no data. */
const MIN_ARROW_PIXELS = 3;

/** Returns the corners of an arrow whose middle is at `centre`, and which goes `vector` from its tail to its tip. */
export function outlineArrow([x, y]: Point, [dx, dy]: Point): Point[] {
  const length = Math.hypot(dx, dy);
  const size = Math.min(1, length / (2 * HEAD_LENGTH));
  const neck = length / 2 - HEAD_LENGTH * size;
  const side: Point[] = [
    [-length / 2, SHAFT_HALF_WIDTH],
    [neck, SHAFT_HALF_WIDTH],
    [neck, Math.max(SHAFT_HALF_WIDTH, HEAD_HALF_WIDTH * size)],
  ];
  const corners = [...side, [length / 2, 0], ...side.map(([along, across]) => [along, -across]).reverse()];
  return corners.map(([along, across]) => [
    x + (along * dx - across * dy) / length,
    y + (along * dy + across * dx) / length,
  ]);
}

/** Paints a layer's vectors as arrows, each centred on the place whose vector it shows. */
export function paintArrows(
  context: CanvasRenderingContext2D,
  screen: MapScreen,
  { result, keySpeed }: VectorDrawing,
  swipeRange: SwipeRange,
): void {
  const move = screen.follow(result.screen);
  if (!move) return;
  const { vectors } = result.value;
  const [columns, rows] = result.screen.vectorLattice.size;
  const path = new Path2D();
  for (let row = 1; row < rows; row += NODE_STEP) {
    for (let column = 1; column < columns; column += NODE_STEP) {
      const [right, down] = vectors.subarray(2 * (row * columns + column));
      const [x, y] = locateVectorNode(column, row);
      const speed = Math.hypot(right, down);
      const centre = Number.isFinite(speed) && move([x, y]);
      if (!centre) continue;
      const length = Math.min(MAX_ARROW_PIXELS, (speed / keySpeed) * KEY_ARROW_PIXELS);
      const ahead = length >= MIN_ARROW_PIXELS && move([x + right / speed, y + down / speed]);
      if (!ahead) {
        path.roundRect(centre[0] - 1, centre[1] - 1, 2, 2, 1);
        continue;
      }
      const [dx, dy] = [ahead[0] - centre[0], ahead[1] - centre[1]];
      const scale = length / Math.hypot(dx, dy);
      for (const [at, corner] of outlineArrow(centre, [dx * scale, dy * scale]).entries())
        path[at ? "lineTo" : "moveTo"](...corner);
      path.closePath();
    }
  }
  paintWithin(context, screen.viewport.size, swipeRange, () => {
    Object.assign(context, { strokeStyle: "rgb(255 255 255 / 75%)", lineWidth: 2, fillStyle: INK }).stroke(path);
    context.fill(path);
  });
}
