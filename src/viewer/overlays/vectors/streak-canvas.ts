import type { Point } from "../../../model/grid.js";
import { paintWithin, prepareCanvas, type SwipeRange } from "../ink.js";
import type { MapScreen } from "../map-screen.js";
import { KEY_ARROW_PIXELS } from "./arrows.js";
import type { VectorDrawing } from "./layer-vectors.js";
import { KEY_STEP_PIXELS, STREAMLINE_STEPS, traceStreamlines } from "./streamlines.js";

/** The vectors of one layer, and its side of a swipe. */
export interface StreakLayer {
  readonly drawing: VectorDrawing;
  readonly swipeRange: SwipeRange;
}

const FRAME_MS = 1000 / 24;
/** A streak is this many steps long, so that it is as long as the arrow for its speed. */
const STREAK_STEPS = KEY_ARROW_PIXELS / KEY_STEP_PIXELS;
/** The frames after which a streak starts along its streamline again. */
const CYCLE_FRAMES = STREAMLINE_STEPS + STREAK_STEPS;
const HEAD_HALF_WIDTH = 1.1;
/** Spreads the streaks evenly over the cycle. It has no factor in common with its length. */
const PHASE_STEP = 23;

/** Adds a streak to the context's path. It is widest at its head, and comes to a point at its tail. */
function outlineStreak(context: CanvasRenderingContext2D, tail: Point, middle: Point, head: Point): void {
  const [dx, dy] = [head[0] - middle[0], head[1] - middle[1]];
  const length = Math.hypot(dx, dy);
  if (length < 0.5) return;
  const [sideX, sideY] = [(-dy / length) * HEAD_HALF_WIDTH, (dx / length) * HEAD_HALF_WIDTH];
  context.moveTo(tail[0], tail[1]);
  context.lineTo(middle[0] + 0.7 * sideX, middle[1] + 0.7 * sideY);
  context.lineTo(head[0] + sideX, head[1] + sideY);
  context.lineTo(head[0] - sideX, head[1] - sideY);
  context.lineTo(middle[0] - 0.7 * sideX, middle[1] - 0.7 * sideY);
  context.lineTo(tail[0], tail[1]);
}

/** The canvas on which streaks move. It does no work while it has none, is out of sight, or is in a hidden tab. */
export class StreakCanvas {
  readonly canvas = Object.assign(document.createElement("canvas"), { className: "streaks", hidden: true });
  readonly #streamlines = new WeakMap<VectorDrawing["result"], { keySpeed: number; lines: Point[][] }>();
  readonly #observer = new IntersectionObserver((entries) => {
    this.#isInSight = entries.at(-1)?.isIntersecting ?? false;
    this.#scheduleFrame();
  });
  #shown: { screen: MapScreen; layers: readonly StreakLayer[] } | undefined;
  #isInSight = false;
  #isScheduled = false;
  #frame = 0;

  constructor() {
    this.#observer.observe(this.canvas);
  }

  /** Paints the streaks of some layers, and keeps them moving. */
  show(screen: MapScreen, layers: readonly StreakLayer[]): void {
    this.#shown = layers.length > 0 ? { screen, layers } : undefined;
    this.canvas.hidden = !this.#shown;
    this.#paint();
    this.#scheduleFrame();
  }

  close(): void {
    this.#shown = undefined;
    this.#observer.disconnect();
  }

  /** The timer holds the rate down, and a hidden tab never gets the animation frame. */
  #scheduleFrame(): void {
    if (this.#isScheduled || !this.#shown || !this.#isInSight) return;
    this.#isScheduled = true;
    const step = (): void => {
      this.#isScheduled = false;
      this.#frame++;
      this.#paint();
      this.#scheduleFrame();
    };
    setTimeout(() => requestAnimationFrame(step), FRAME_MS - 8);
  }

  #getStreamlines({ result, keySpeed }: VectorDrawing): Point[][] {
    const known = this.#streamlines.get(result);
    if (known?.keySpeed === keySpeed) return known.lines;
    const lines = traceStreamlines({ ...result.value, size: result.screen.vectorLattice.size }, keySpeed);
    this.#streamlines.set(result, { keySpeed, lines });
    return lines;
  }

  #paint(): void {
    if (!this.#shown) return;
    const { screen, layers } = this.#shown;
    const { size } = screen.viewport;
    const context = prepareCanvas(this.canvas, size);
    Object.assign(context, { fillStyle: "#fff", strokeStyle: "rgb(24 33 43 / 75%)", lineWidth: 1, lineJoin: "bevel" });
    for (const { drawing, swipeRange } of layers) {
      const move = screen.follow(drawing.result.screen);
      if (!move) continue;
      paintWithin(context, size, swipeRange, () => {
        context.beginPath();
        for (const [at, line] of this.#getStreamlines(drawing).entries()) {
          const step = (this.#frame + at * PHASE_STEP) % CYCLE_FRAMES;
          const [first, last] = [Math.max(0, step - STREAK_STEPS), Math.min(line.length - 1, step)];
          if (last - first < 2) continue;
          const [tail, middle, head] = [move(line[first]), move(line[(first + last) >> 1]), move(line[last])];
          if (tail && middle && head) outlineStreak(context, tail, middle, head);
        }
        context.stroke();
        context.fill();
      });
    }
  }
}
