import { PAGES } from "./pages.js";

export default {
  // A missing chunk of a Zarr store must be a 404. A single-page app would answer with its page.
  appType: "mpa",
  build: { outDir: "dist/vite", rolldownOptions: { input: PAGES } },
};
