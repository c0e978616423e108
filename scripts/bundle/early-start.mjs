// Makes the app's page fetch, at once and in parallel, the code that a first view needs. Without it, the page would
// find the workers, and the workers would find their format's code, one round trip after another.
import { existsSync } from "node:fs";

/**
 * The chunks that each worker is bundled into, and the modules that each chunk holds along with all that they import.
 * A module that is in no list still works. It is only fetched later, when it is first imported.
 */
const WORKER_CHUNKS = {
  reader: {
    reader: [
      "workers/reader.ts",
      "src/codec/decoder.ts",
      "src/codec/filters/float16.ts",
      "src/codec/registry.ts",
      "src/crs/parse/parse-crs.ts",
      "src/formats/context.ts",
      "src/formats/georeferencer.ts",
      "src/grid/affine.ts",
      "src/grid/grids.ts",
      "src/model/classes.ts",
      "src/model/raster.ts",
      "src/model/time/cf-time.ts",
    ],
    "open-tiff": ["src/formats/tiff/open-tiff.ts"],
    "open-zarr": ["src/formats/zarr/open-zarr.ts"],
  },
  decoder: {
    decoder: [
      "workers/decoder.ts",
      "src/codec/compression/blosc.ts",
      "src/codec/compression/deflate.ts",
      "src/codec/compression/lzw.ts",
      "src/codec/filters/byte-order.ts",
      "src/codec/filters/float16.ts",
      "src/codec/filters/numcodecs.ts",
      "src/codec/filters/predictor.ts",
      "src/codec/filters/shuffle.ts",
      "src/codec/filters/unpack-bits.ts",
      "src/codec/image/ycbcr.ts",
    ],
  },
};

/** Runs in the page before any other script has arrived. The files that it fetches wait in the browser's cache. */
function prefetchInPage({ workers, tiff, zarr }) {
  const url = new URLSearchParams(location.hash.slice(1)).get("url") ?? "";
  const formats = /\.(zarr|zr3)\b/i.test(url) ? zarr : /\.tiff?\b/i.test(url) ? tiff : [];
  for (const file of [...workers, ...formats])
    fetch(file).then(
      (reply) => reply.blob(),
      () => {},
    );
  // A page's first WebGL context makes the browser start its graphics, which can happen while the code downloads.
  setTimeout(() =>
    document.createElement("canvas").getContext("webgl2")?.getExtension("WEBGL_lose_context")?.loseContext(),
  );
  const [href] = /^https:\/\/[^/?#@]+(?=\/)/.exec(url) ?? [];
  if (href)
    document.head.append(Object.assign(document.createElement("link"), { rel: "preconnect", href, crossOrigin: "" }));
}

/** Lists the file of a chunk, and the files of all that it imports. */
function listChunkFiles(bundle, name) {
  const chunks = Object.values(bundle).filter((one) => one.type === "chunk" && one.name === name);
  if (chunks.length === 0) throw new Error(`The build has no chunk called ${name}.`);
  const files = new Set(chunks.map(({ fileName }) => fileName));
  for (const file of files) for (const other of bundle[file].imports) files.add(other);
  return [...files];
}

/** Turns a worker's entry of WORKER_CHUNKS into the bundler's groups. A module that has moved fails the build. */
function createChunkGroups(worker) {
  return Object.entries(WORKER_CHUNKS[worker]).map(([name, paths]) => {
    const missing = paths.filter((path) => !existsSync(new URL(`../../${path}`, import.meta.url)));
    if (missing.length > 0) throw new Error(`scripts/bundle/early-start.mjs names ${missing}, which is not there.`);
    return { name, test: (id) => paths.some((path) => id.replaceAll("\\", "/").endsWith(`/${path}`)) };
  });
}

/** Returns a function that makes the plugin for a worker's build, and the plugin for the page's build. */
export function earlyStart() {
  const bundles = {};
  function inWorker() {
    let worker;
    return {
      name: "early-start-worker",
      options(options) {
        worker = /(\w+)\.ts$/.exec(options.input)[1];
        // WORKER_CHUNKS decides the chunks, so the bundler's advice on them does not apply.
        const checks = { ineffectiveDynamicImport: false, ineffectiveChunkOptimization: false, bundlerTimings: false };
        return { ...options, checks };
      },
      outputOptions: (options) => ({ ...options, codeSplitting: { groups: createChunkGroups(worker) } }),
      generateBundle(_, bundle) {
        bundles[worker] = { ...bundle };
      },
    };
  }
  const inPage = {
    name: "early-start",
    apply: "build",
    transformIndexHtml() {
      const workers = [...new Set(["reader", "decoder"].flatMap((name) => listChunkFiles(bundles[name], name)))];
      const listFormatFiles = (...names) =>
        [...new Set(names.flatMap((name) => listChunkFiles(bundles.reader, name)))].filter(
          (file) => !workers.includes(file),
        );
      const lists = {
        workers,
        tiff: listFormatFiles("open-tiff", "proj4-transforms"),
        zarr: listFormatFiles("open-zarr"),
      };
      if (lists.tiff.some((file) => lists.zarr.includes(file))) {
        const advice = "Add the module that they share to the reader chunk in scripts/bundle/early-start.mjs.";
        throw new Error(`The first view of a TIFF or of a Zarr store would load the other's code. ${advice}`);
      }
      return [{ tag: "script", children: `(${prefetchInPage})(${JSON.stringify(lists)})`, injectTo: "head" }];
    },
  };
  return { inWorker, inPage };
}
