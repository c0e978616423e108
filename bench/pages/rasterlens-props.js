// The props with which each of our own layers shows the page's view.
import { max, min, url } from "./task.js";

export const props = { src: url, cmap: "gray", range: [min, max], onReady: () => window.drawn() };
