// The front end of the Python package's widget. anywidget sends it with every widget, so it is kept small, and fetches
// the viewer itself from the kernel. The Python side is python/src/rasterlens/_widget.py.
import { KernelChannel } from "./kernel-channel.js";
import { KeyLink } from "./key-link.js";
import { renderMapView, type WidgetParts } from "./map-view.js";
import { getSharedCode } from "./shared-code.js";
import "./widget.css";
import type { WidgetModel } from "./widget-model.js";

/** Returns the hooks of one widget. anywidget calls `initialize` once, and `render` for each view. */
export default function createWidget() {
  let parts: WidgetParts;
  return {
    initialize({ model }: { model: WidgetModel }): () => void {
      const code = getSharedCode(String(model.get("_build")));
      const kernel = new KernelChannel(model);
      code.channels.add(kernel);
      parts = { kernel, keys: new KeyLink(model), createElement: () => code.createElement() };
      return () => {
        code.channels.delete(kernel);
        kernel.close();
      };
    },
    render({ model, el }: { model: WidgetModel; el: HTMLElement }): () => void {
      const controller = new AbortController();
      void renderMapView(el, model, parts, controller.signal);
      return () => controller.abort();
    },
  };
}
