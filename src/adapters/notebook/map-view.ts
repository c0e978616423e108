import { getErrorMessage } from "../../model/error.js";
import type { RasterLens } from "../../viewer/element/raster-lens.js";
import type { KernelChannel } from "./kernel-channel.js";
import type { KeyLink } from "./key-link.js";
import { showWhileNeeded } from "./live-maps.js";
import { relayToKernel } from "./relay.js";
import type { WidgetModel } from "./widget-model.js";

/** What the views of one widget share. */
export interface WidgetParts {
  readonly kernel: KernelChannel;
  readonly keys: KeyLink;
  createElement(): Promise<RasterLens>;
}

/** Returns the strip below the map that shows a Python exception or the kernel's absence, and the way to fill it. */
function createNotice(): { element: HTMLElement; show(text: string | null): void } {
  const element = Object.assign(document.createElement("div"), { className: "rasterlens-notice", role: "alert" });
  const message = document.createElement("span");
  const show = (text: string | null): void => {
    message.textContent = text;
    element.hidden = text === null;
  };
  const onclick = (): void => show(null);
  element.append(message, Object.assign(document.createElement("button"), { textContent: "Dismiss", onclick }));
  show(null);
  return { element, show };
}

/** Keeps the notebook's shortcuts, such as `d d`, which deletes the cell, from acting on keys typed in an element. */
function suppressShortcuts(element: HTMLElement): void {
  element.dataset.lmSuppressShortcuts = "true";
  for (const type of ["keydown", "keypress", "keyup"])
    element.addEventListener(type, (event) => event.stopPropagation());
}

/** Reports a map's state to the traits `state` and `error`, and its clicks to the kernel. */
function reportEvents(map: RasterLens, model: WidgetModel, kernel: KernelChannel, signal: AbortSignal): void {
  let error: string | null = null;
  const reportState = (): void => {
    if (!map.isConnected || kernel.isClosed) return;
    model.set("state", map.state);
    model.set("error", map.state === "error" ? error : null);
    model.save_changes();
  };
  map.addEventListener("error", ({ detail }) => {
    error = detail.message;
    reportState();
  });
  // JSON has no NaN or infinity, so the values are sent as text.
  map.addEventListener("mapclick", ({ detail }) =>
    kernel.send({ type: "click", click: { ...detail, values: detail.values.map(String) } }),
  );
  const observer = new MutationObserver(reportState);
  observer.observe(map, { attributeFilter: ["state"] });
  signal.addEventListener("abort", () => observer.disconnect());
}

/** Shows one view of a widget in an element of the notebook, until the signal aborts. */
export async function renderMapView(
  parent: HTMLElement,
  model: WidgetModel,
  { kernel, keys, createElement }: WidgetParts,
  signal: AbortSignal,
): Promise<void> {
  const container = Object.assign(document.createElement("div"), { className: "rasterlens-map" });
  const notice = createNotice();
  const follow = (trait: string, apply: (text: string) => void): void => {
    const update = (): void => apply(model.get(trait) as string);
    model.on(`change:${trait}`, update);
    update();
  };
  follow("height", (height) => Object.assign(container.style, { height }));
  suppressShortcuts(container);
  kernel.addEventListener("notice", (event) => notice.show((event as CustomEvent<string | null>).detail), { signal });
  parent.append(container, notice.element);

  const map = await createElement().catch((error: unknown) => notice.show(getErrorMessage(error)));
  if (!map || signal.aborted) return;
  map.plugins = [relayToKernel(kernel, signal)];
  follow("gestures", (gestures) => Object.assign(map, { gestures }));
  keys.add(map, signal);
  reportEvents(map, model, kernel, signal);
  showWhileNeeded(container, map, signal);
}
