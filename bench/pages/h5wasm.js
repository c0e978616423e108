// h5wasm draws nothing, so this page is done when the values of the slice reach it.
import { url } from "./task.js";

const worker = new Worker(new URL("h5wasm-worker.js", import.meta.url), { type: "module" });
worker.onmessage = ({ data }) => {
  window.slice = data;
  window.drawn();
};
worker.postMessage(url);
