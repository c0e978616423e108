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
      "src/formats/partial/partial-reads.ts",
      "src/grid/affine.ts",
      "src/grid/grids.ts",
      "src/model/classes.ts",
      "src/model/raster.ts",
      "src/model/time/cf-time.ts",
    ],
    "open-tiff": ["src/formats/tiff/open-tiff.ts"],
    "open-container": ["src/formats/cf/open-container.ts"],
    "open-zarr": ["src/formats/zarr/open-zarr.ts"],
    // The extension .nc does not say which of the two a file is.
    "open-netcdf": ["src/formats/netcdf/open-netcdf.ts", "src/formats/hdf5/open-hdf5.ts"],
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

const ZARR = "src/formats/zarr/open-zarr.ts";
const ZSTD = "src/codec/compression/zstd.ts";

/**
 * The modules that each worker needs for the first view of an address. The first pattern that matches counts. The last
 * is for an address with no extension, which is most often a Zarr store or an Icechunk repository.
 */
const FORMAT_MODULES = [
  [/\.(zarr|zr3)\b/, { reader: [ZARR] }],
  [/\.tiff?\b/, { reader: ["src/formats/tiff/open-tiff.ts"] }],
  [/\.(nc4?|h(df|e)?5)\b/, { reader: ["src/formats/hdf5/open-hdf5.ts"] }],
  [/\.gri?b[12]?\b/, { reader: ["src/formats/grib/open-grib.ts"], decoder: ["src/codec/grib/decode-message.ts"] }],
  [/icechunk|\/[^./]+\/?(#|$)/, { reader: [ZARR, "src/formats/icechunk/open-icechunk.ts", ZSTD] }],
];

const isModule = (id, path) => id.replaceAll("\\", "/").endsWith(`/${path}`);

/** Runs in the page before any other script has arrived. The files that it fetches wait in the browser's cache. */
function prefetchInPage({ workers, formats }) {
  const url = new URLSearchParams(location.hash.slice(1)).get("url") ?? "";
  const [, formatFiles = []] = formats.find(([pattern]) => new RegExp(pattern, "i").test(url)) ?? [];
  for (const file of [...workers, ...formatFiles])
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

/** Lists the file of the chunk that holds a module, and the files of all that it imports. */
function listChunkFiles(bundle, path) {
  const chunks = Object.values(bundle).filter(({ moduleIds }) => moduleIds?.some((id) => isModule(id, path)));
  if (chunks.length === 0) throw new Error(`scripts/bundle/early-start.mjs names ${path}, which is in no chunk.`);
  const files = new Set(chunks.map(({ fileName }) => fileName));
  for (const file of files) for (const other of bundle[file].imports) files.add(other);
  return [...files];
}

/** Lists each pattern of FORMAT_MODULES as text, with the files that one worker needs for such an address. */
export function listFormatFiles(bundle, worker) {
  return FORMAT_MODULES.map(([{ source }, { [worker]: paths = [] }]) => [
    source,
    [...new Set(paths.flatMap((path) => listChunkFiles(bundle, path)))],
  ]);
}

/** Turns a worker's entry of WORKER_CHUNKS into the bundler's groups. A module that has moved fails the build. */
function createChunkGroups(worker) {
  return Object.entries(WORKER_CHUNKS[worker]).map(([name, paths]) => {
    const missing = paths.filter((path) => !existsSync(new URL(`../../${path}`, import.meta.url)));
    if (missing.length > 0) throw new Error(`scripts/bundle/early-start.mjs names ${missing}, which is not there.`);
    return { name, test: (id) => paths.some((path) => isModule(id, path)) };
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
        worker = /(\w+)\.ts$/.exec(String(options.input))[1];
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
    // Left to itself, the bundler cuts the page's first code into a file for each module that a panel shares with it.
    outputOptions: (options) => ({ ...options, codeSplitting: { groups: [{ name: "index", tags: ["$initial"] }] } }),
    transformIndexHtml() {
      const workers = [
        ...new Set(["reader", "decoder"].flatMap((name) => listChunkFiles(bundles[name], `workers/${name}.ts`))),
      ];
      const [forReader, forDecoder] = ["reader", "decoder"].map((name) => listFormatFiles(bundles[name], name));
      const formats = forReader.map(([pattern, files], row) => [
        pattern,
        [...new Set([...files, ...forDecoder[row][1]])].filter((file) => !workers.includes(file)),
      ]);
      const [[, zarr], [, tiff]] = formats;
      if (tiff.some((file) => zarr.includes(file))) {
        const advice = "Add the module that they share to the reader chunk in scripts/bundle/early-start.mjs.";
        throw new Error(`The first view of a TIFF or of a Zarr store would load the other's code. ${advice}`);
      }
      const children = `(${prefetchInPage})(${JSON.stringify({ workers, formats })})`;
      return [{ tag: "script", children, injectTo: "head" }];
    },
  };
  return { inWorker, inPage };
}
