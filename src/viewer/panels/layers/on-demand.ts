import type { LayerStack, LayerStackHost } from "../../layers/stack/layer-stack.js";
import type { Session } from "../../session/session.js";
import type { ViewState } from "../../state/view-state.js";

/** The parts of the page that only a map with several layers has. It is undefined until some map has needed them. */
export let stackParts: typeof import("./stack-parts.js") | undefined;

/** The datasets that the Layers panel offers by name. The app has some, and an element on another site has none. */
export const offeredSamples: { readonly title: string; readonly view: ViewState }[] = [];

/** Imports the code for several layers, and starts it for one map. */
export async function loadLayerStack(session: Session, host: LayerStackHost): Promise<LayerStack> {
  stackParts ??= await import("./stack-parts.js");
  return stackParts.startStack(session, host);
}
