import type { Point } from "../../model/grid.js";

/** What the map does for each gesture. Positions are CSS pixels from the map's top left. */
export interface GestureHandlers {
  /** Returns whether the map has the page to itself. If not, the wheel and one finger are left to scroll the page. */
  isGreedy(): boolean;
  /** Zooms by `zoomBy` levels about the position `from`, and drags that position to `to`. */
  onMove(from: Point, to: Point, zoomBy: number): void;
  /** Moves the cursor, or takes it off the map. */
  onPoint(position: Point | undefined): void;
  onClick(position: Point, isTouch?: boolean): void;
  /** Returns whether the double click should zoom. */
  onDoubleClick(): boolean;
  /** Reports a gesture that was left to the page. The text tells the user how to move the map instead. */
  onHint(text: string): void;
  /** Handles any other key, and returns whether it had a use for it. */
  onKey(key: string): boolean;
}

/** A press that moves further than this is a drag. */
const CLICK_PIXELS = 4;
const KEY_PIXELS = 80;
const ZOOM_PER_WHEEL_PIXEL = 1 / 240;
const PIXELS_PER_WHEEL_LINE = 40;
const PAN_KEYS: Record<string, Point | undefined> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const ZOOM_KEYS: Record<string, number | undefined> = { "+": 1, "=": 1, "-": -1, _: -1 };

/** Turns the pointer, the wheel and the keyboard into moves of the map. */
export function listenForGestures(map: HTMLElement, handlers: GestureHandlers): void {
  const presses = new Map<number, Point>();
  let travelPixels = 0;
  const getCentre = (): Point => [map.clientWidth / 2, map.clientHeight / 2];

  function toMapPosition({ clientX, clientY }: MouseEvent): Point {
    const { left, top, width, height } = map.getBoundingClientRect();
    // The page may have scaled the element with a CSS transform.
    return [((clientX - left) * map.clientWidth) / width, ((clientY - top) * map.clientHeight) / height];
  }

  /** Returns the midpoint of the pressed pointers, and the distance between them. */
  function measurePresses(): [Point, number] {
    const [a, b = a] = presses.values();
    return [[(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], Math.hypot(a[0] - b[0], a[1] - b[1])];
  }

  map.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    travelPixels = presses.size === 0 ? 0 : Infinity;
    presses.set(event.pointerId, toMapPosition(event));
    if (event.isTrusted) map.setPointerCapture(event.pointerId);
    handlers.onPoint(toMapPosition(event));
  });
  map.addEventListener("pointermove", (event) => {
    if (!presses.has(event.pointerId)) return handlers.onPoint(toMapPosition(event));
    const [from, before] = measurePresses();
    presses.set(event.pointerId, toMapPosition(event));
    const [to, after] = measurePresses();
    travelPixels += Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (event.pointerType === "touch" && presses.size === 1 && !handlers.isGreedy()) {
      if (travelPixels > CLICK_PIXELS) handlers.onHint("Use two fingers to move the map");
      return;
    }
    handlers.onMove(from, to, before > 0 && after > 0 ? Math.log2(after / before) : 0);
    handlers.onPoint(to);
  });
  map.addEventListener("pointerup", (event) => {
    if (presses.delete(event.pointerId) && travelPixels <= CLICK_PIXELS)
      handlers.onClick(toMapPosition(event), event.pointerType === "touch");
  });
  map.addEventListener("pointercancel", ({ pointerId }) => presses.delete(pointerId));
  // A finger fires pointerleave as it lifts, which is just when the user wants to read the value under it.
  map.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || handlers.onPoint(undefined));
  map.addEventListener(
    "touchmove",
    (event) => (handlers.isGreedy() || event.touches.length > 1) && event.cancelable && event.preventDefault(),
    { passive: false },
  );
  map.addEventListener("dblclick", (event) => {
    if (handlers.onDoubleClick()) handlers.onMove(toMapPosition(event), toMapPosition(event), event.shiftKey ? -1 : 1);
  });

  const onWheel = (event: WheelEvent): void => {
    if (!handlers.isGreedy() && !event.ctrlKey && !event.metaKey) {
      handlers.onHint("Hold Ctrl or ⌘ and scroll to zoom the map");
      return;
    }
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : PIXELS_PER_WHEEL_LINE);
    // Browsers report a pinch on a trackpad as a wheel event with Ctrl and a very small step.
    const gain = event.ctrlKey && Math.abs(pixels) < 20 ? 4 : 1;
    handlers.onMove(
      toMapPosition(event),
      toMapPosition(event),
      Math.max(-1, Math.min(1, -gain * pixels * ZOOM_PER_WHEEL_PIXEL)),
    );
  };
  map.addEventListener("wheel", onWheel, { passive: false });

  map.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [[x, y], arrow, zoomBy] = [getCentre(), PAN_KEYS[event.key], ZOOM_KEYS[event.key]];
    const step = event.shiftKey ? 4 : KEY_PIXELS;
    if (arrow || zoomBy)
      handlers.onMove([x, y], [x + step * (arrow?.[0] ?? 0), y + step * (arrow?.[1] ?? 0)], zoomBy ?? 0);
    else if (event.key === "Enter") handlers.onClick([x, y]);
    else if (!handlers.onKey(event.key)) return;
    event.preventDefault();
    handlers.onPoint([x, y]);
  });
  map.addEventListener("focus", () => map.matches(":focus-visible") && handlers.onPoint(getCentre()));
}
