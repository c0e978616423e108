// The end of dist/widget/raster-lens.js. The build defines ELEMENT, and FIRST_PARTS with the parts that its entry needs.

// It may be a classic script or a module, and only an error's stack gives its address in both.
const address = document.currentScript?.src || /https?:\/\/[^\s)]+?(?=:\d+:\d+)/.exec(new Error().stack)[0];
const fetchPart = fetchOnce((name) => runScript(new URL(`parts/${name}`, address).href));

// The workers' code can download while the element's own runs. A page that is still loading may have its tag further on.
const firstLens = document.querySelector("raster-lens");
if ((firstLens || document.readyState === "loading") && !customElements.get("raster-lens")) {
  const source = firstLens?.getAttribute("src") ?? "";
  // A worker that needs a part which failed asks for it again, and reports the failure.
  for (const name of Object.values(WORKERS).flatMap((worker) => listFirstParts(worker, source)))
    fetchPart(name).catch(() => {});
}

// Without CORS a page cannot read a script from another origin, but it can print the function that the script gave it.
const spawn = createSpawn(async (name) => `definePart(${await fetchPart(name)})`);
const loader = createLoader(ELEMENT.table, fetchPart, { "rasterlens:spawn": { spawn } });
Object.assign(loader.parts, FIRST_PARTS);
loader.require(ELEMENT.entry);
