// The end of dist/widget/raster-lens.js. The build defines ELEMENT, and FIRST_PARTS with the parts that its entry needs.

// It may be a classic script or a module, and only an error's stack gives its address in both.
const address = document.currentScript?.src || /https?:\/\/[^\s)]+?(?=:\d+:\d+)/.exec(new Error().stack)[0];
const fetchPart = fetchOnce((name) => runScript(new URL(`parts/${name}`, address).href));

// Without CORS a page cannot read a script from another origin, but it can print the function that the script gave it.
const spawn = createSpawn(async (name) => `definePart(${await fetchPart(name)})`);
const loader = createLoader(ELEMENT.table, fetchPart, { "rasterlens:spawn": { spawn } });
Object.assign(loader.parts, FIRST_PARTS);
loader.require(ELEMENT.entry);
