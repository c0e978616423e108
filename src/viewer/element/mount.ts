import { render } from "lit/html.js";
import type { Point } from "../../model/grid.js";
import { listenForGestures } from "../input/gestures.js";
import { findOpenContent } from "../panels/drawer.js";
import { loadLayerStack } from "../panels/layers/on-demand.js";
import { renderPanels } from "../panels/layout.js";
import { isIdle, type PanelContent } from "../panels/panel.js";
import { PANELS } from "../panels/panel-list.js";
import { Session, type SessionHost } from "../session/session.js";
import { readKey } from "../state/view-state.js";
import { addStyles } from "../ui/style-sheet.js";
import { BASE_STYLES } from "./base-styles.js";

/** What the mounted map needs from its element. */
export interface MountHost extends Omit<SessionHost, "loadLayerStack"> {
  /** Returns whether the map takes the wheel and one-finger drags, rather than leaving them to scroll the page. */
  isGreedy(): boolean;
  onClick(position: Point): void;
  savePicture(): void;
}

const HINT_MS = 1500;
const DOUBLE_CLICK_MS = 350;
const TIME_STEP_KEYS: Record<string, number | undefined> = { ",": -1, ".": 1, PageUp: -1, PageDown: 1 };

function createDiv(className: string, properties: Partial<HTMLElement> = {}): HTMLElement {
  return Object.assign(document.createElement("div"), { className }, properties);
}

function offerIdleClick(session: Session, position: Point): void {
  if (isIdle(session)) for (const panel of PANELS) panel.onIdleClick?.(session, position);
}

/** Builds the map and its panels in a shadow root, and connects the user's gestures to a new session. */
export function mount(root: ShadowRoot, host: MountHost): { session: Session; unmount(): void } {
  const ariaLabel = "Map. Arrow keys pan, plus and minus zoom, comma and full stop step through time, and space plays.";
  const map = createDiv("map", { role: "application", ariaLabel, tabIndex: 0 });
  const [frame, panels, hint] = [createDiv("frame"), createDiv("panels"), createDiv("hint", { hidden: true })];
  frame.append(map, hint, panels);
  root.adoptedStyleSheets = [addStyles(BASE_STYLES)];
  root.replaceChildren(frame);
  let panel: PanelContent | undefined;
  const session = new Session(map, {
    change: host.change,
    loadLayerStack,
    onUpdate() {
      const [previous, current] = [panel, findOpenContent(session)];
      panel = current;
      if (previous !== current) previous?.onClose?.(session);
      render(renderPanels(session, host.savePicture), panels);
      map.classList.toggle("greedy", host.isGreedy());
      host.onUpdate();
    },
  });

  let clickTimer: ReturnType<typeof setTimeout> | undefined;
  let hintTimer: ReturnType<typeof setTimeout> | undefined;
  listenForGestures(map, {
    isGreedy: host.isGreedy,
    onClick(position, isTouch) {
      host.onClick(position);
      panel?.onMapClick?.(session, position);
      clearTimeout(clickTimer);
      // Only a mouse click on a map that fills its page may open a panel. A tap is how a finger reads a value, and in
      // an embedded map the click belongs to the host page. The delay leaves time for a double click.
      if (!isTouch && host.isGreedy())
        clickTimer = setTimeout(() => offerIdleClick(session, position), DOUBLE_CLICK_MS);
    },
    onDoubleClick() {
      clearTimeout(clickTimer);
      return !panel?.onMapClick;
    },
    onMove: (from, to, zoomBy) => session.moveCamera(session.viewport.panAndZoom(from, to, zoomBy)),
    onPoint: (position) => session.movePointer(position),
    onHint(textContent) {
      Object.assign(hint, { textContent, hidden: !readKey(session.view, "ui") });
      clearTimeout(hintTimer);
      hintTimer = setTimeout(() => Object.assign(hint, { hidden: true }), HINT_MS);
    },
    onKey(key) {
      const tidx = session.layers.timed.stepTidx(TIME_STEP_KEYS[key] ?? 0);
      if (tidx === undefined || (key !== " " && !TIME_STEP_KEYS[key])) return false;
      if (key === " " || session.playback.isPlaying) session.togglePlayback();
      if (key !== " ") session.layers.timed.goToTidx(tidx);
      return true;
    },
  });

  const resize = (): void => {
    const [width, height] = [map.clientWidth, map.clientHeight];
    if (width === session.size.width && height === session.size.height) return;
    session.resize({ width, height });
    host.onUpdate();
  };
  const resizeObserver = new ResizeObserver(resize);
  resizeObserver.observe(map);
  session.resize({ width: map.clientWidth, height: map.clientHeight });
  return {
    session,
    unmount() {
      resizeObserver.disconnect();
      clearTimeout(clickTimer);
      panel?.onClose?.(session);
      session.close();
      root.replaceChildren();
    },
  };
}
