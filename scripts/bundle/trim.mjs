// Leaves out of the build the large parts of our dependencies that we import and never run.

const EMPTY_CLASS = "export default class { setProps() {} finalize() {} }";

/**
 * Each entry replaces some imports of a dependency with stubs. A stub is `[end of the importer's path, import, code]`.
 *
 * A stub ties us to a dependency's internals, so an entry must save at least 5 KB. `savedKb` is the gzipped size that
 * the entry takes off the widget, as `node scripts/bundle/measure-trim.mjs` prints it.
 */
export const TRIMS = [
  {
    name: "geotiff's image reader",
    reason: "geotiff only parses tags for us.",
    savedKb: 5.2,
    stubs: [["geotiff/dist-module/geotiff.js", "./geotiffimage.js", EMPTY_CLASS]],
  },
  {
    name: "geotiff's decoders",
    reason: "We use only its JPEG decoder.",
    savedKb: 70,
    stubs: ["./deflate.js", "./lerc.js", "./zstd.js"].map((name) => [
      "geotiff/dist-module/compression/index.js",
      name,
      EMPTY_CLASS,
    ]),
  },
  {
    name: "proj4's datums",
    reason: "Our PROJ strings spell out their ellipsoids and datum shifts.",
    savedKb: 7.2,
    stubs: [
      ["proj4/lib/Proj.js", "./constants/Datum", 'export default { wgs84: { towgs84: "0,0,0", ellipse: "WGS84" } };'],
    ],
  },
  {
    name: "proj4's WKT parser",
    reason: "proj4 is only given PROJ strings.",
    savedKb: 5.9,
    stubs: [
      ["proj4/lib/defs.js", "wkt-parser", "export default undefined;"],
      ["proj4/lib/parseCode.js", "wkt-parser", "export default undefined;"],
    ],
  },
];

const STUB_PREFIX = "\0stub-";

/**
 * Returns the Vite plugin that applies `trims`. With `mustMatch`, the build fails if a stub replaced nothing, which
 * means that a dependency has changed. Only a build of the reader worker, which imports them all, can ask for that.
 */
export function trim({ trims = TRIMS, mustMatch = false } = {}) {
  const stubs = trims.flatMap(({ stubs }) => stubs);
  const unused = new Set(stubs);
  return {
    name: "trim",
    enforce: "pre",
    resolveId(source, importer) {
      const index = stubs.findIndex(([path, name]) => name === source && importer?.endsWith(`/node_modules/${path}`));
      if (index < 0) return undefined;
      unused.delete(stubs[index]);
      return STUB_PREFIX + index;
    },
    load: (id) => (id.startsWith(STUB_PREFIX) ? stubs[id.slice(STUB_PREFIX.length)][2] : undefined),
    buildEnd(error) {
      if (error || !mustMatch || unused.size === 0) return;
      const list = [...unused].map(([path, name]) => `${path} no longer imports "${name}".`).join(" ");
      throw new Error(`${list} Correct or remove the stub in scripts/bundle/trim.mjs.`);
    },
  };
}
