import { computeBlockBytes } from "../../array/blocks.js";
import { product } from "../../array/shape.js";
import { type Finding, quoteForShell } from "../../model/details.js";
import { isSpatial } from "../../model/dimension.js";
import { describeBytes } from "../../model/limits.js";
import { asList, asObject } from "../../model/text/json.js";
import type { ArrayAsVariable, StorageDetails } from "../cf/container.js";
import type { ZarrHierarchy } from "./metadata/hierarchy.js";
import type { ZarrNode } from "./metadata/nodes.js";

const SMALL_CHUNK_BYTES = 64 * 2 ** 10;
const LARGE_CHUNK_BYTES = 64 * 2 ** 20;
/** A slice of more cells than this is slow to see whole without a pyramid. */
const LARGE_SLICE_CELLS = 4096 ** 2;
/** Chunks that hold several slices are reported if the map of one slice must decode more than this. */
const WASTEFUL_MAP_BYTES = 32 * 2 ** 20;

// The Python scripts that mend a store. RECHUNK and PYRAMID take the store, the array's path, and the names of its y
// and x dimensions. CONSOLIDATE takes only the store.
const OPEN =
  "import sys,xarray,zarr; s,p,y,x=sys.argv[1:]; g,_,v=p.rpartition('/'); d=xarray.open_zarr(s,group=g or None,chunks=None,decode_coords='all')[[v]]; o='optimised.zarr'";
const CHUNKS = "lambda a:{v:{'chunks':[min(512,n) if k in (y,x) else 1 for k,n in a[v].sizes.items()]}}";
const RECHUNK = `${OPEN}; e=d[v].encoding; e.pop('preferred_chunks',0); e.update((${CHUNKS})(d)[v]); d.to_zarr(o)`;
const PYRAMID = `${OPEN}; n=(max(d.sizes[y],d.sizes[x])//512).bit_length()+1; [a.to_zarr(o,group=str(i),encoding=(${CHUNKS})(a)) for i in range(n) for a in [d.coarsen({y:2**i,x:2**i},boundary='trim').mean()]]; zarr.open_group(o).attrs['multiscales']={'layout':[{'asset':str(i)} for i in range(n)]}; zarr.consolidate_metadata(o)`;
const CONSOLIDATE = "import sys,zarr; zarr.consolidate_metadata(sys.argv[1])";

function toShellCommand(script: string, ...args: string[]): string {
  return `python3 -c "${script}" ${args.map(quoteForShell).join(" ")}`;
}

/** Returns the names that a v2 or v3 codec is shown by. Shards add those of the codecs within, and `bytes` has none. */
function nameCodec(codec: unknown): string[] {
  const { id, name = id ?? codec, configuration = codec } = asObject(codec);
  const { codecs, cname } = asObject(configuration);
  if (codecs) return [...asList(codecs).flatMap(nameCodec), "shards"];
  return name === "bytes" ? [] : [cname ? `${name} (${cname})` : String(name)];
}

/** Returns what makes an array slow to map from afar, each with a command that mends it. */
function findLayoutProblems(
  node: ZarrNode,
  { dims, values, levelCount }: ArrayAsVariable,
  storeName: string,
  hierarchy: ZarrHierarchy | undefined,
): Finding[] {
  // If the source is the array itself, xarray must be given the group above it.
  const [, store = storeName, path = node.path] = (node.path ? undefined : /^(.*)\/([^/]+)\/?$/.exec(storeName)) ?? [];
  const [y, x] = ["y", "x"].map((role) => dims.find((dim) => dim.role === role)?.name ?? role);
  const chunkBytes = computeBlockBytes(values);
  const slicesPerChunk = product(values.blockShape.filter((_, axis) => !isSpatial(dims[axis])));
  const chunksPerSlice = product(
    dims.map((dim, axis) => (isSpatial(dim) ? Math.ceil(dim.size / values.blockShape[axis]) : 1)),
  );
  // The scripts cut and average rows and columns. On a mesh, they would average cells that are not neighbours.
  const hasRows = dims.some(({ role }) => role === "y");
  const needsPyramid =
    hasRows && levelCount === 1 && product(dims.filter(isSpatial).map(({ size }) => size)) > LARGE_SLICE_CELLS;
  const rewrite = hasRows ? toShellCommand(needsPyramid ? PYRAMID : RECHUNK, store, path, y, x) : undefined;

  const findings: Finding[] = [];
  // A zip or a file of references lists its own keys, so it gains nothing from consolidated metadata.
  if (hierarchy && !hierarchy.root.isArray && !hierarchy.isConsolidated && !/\.(zip|json)(\/|$)/i.test(storeName)) {
    const fault = "Its metadata is not consolidated, so opening it takes a listing and a request for each array.";
    findings.push({ fault, fix: toShellCommand(CONSOLIDATE, store) });
  }
  if (needsPyramid) {
    findings.push({ fault: "It has no pyramid, so seeing all of a slice costs every chunk of it.", fix: rewrite });
  }
  if (chunkBytes < SMALL_CHUNK_BYTES && chunksPerSlice > 64) {
    const fault = `Its chunks hold only ${describeBytes(chunkBytes)}, so one slice takes ${chunksPerSlice} of them.`;
    findings.push({ fault, fix: rewrite });
  }
  if (chunkBytes > LARGE_CHUNK_BYTES && slicesPerChunk === 1) {
    const fault = `Its chunks hold ${describeBytes(chunkBytes)}, which is the least that any view costs.`;
    findings.push({ fault, fix: rewrite });
  }
  if (slicesPerChunk > 1 && chunkBytes * chunksPerSlice > WASTEFUL_MAP_BYTES) {
    const fault = `Each chunk holds ${slicesPerChunk} slices. That suits time series, but most readers fetch them all to map one.`;
    findings.push({ fault, fix: rewrite });
  }
  return findings;
}

/**
 * Returns a Zarr array's version, codecs and attributes, and what makes it slow to read from afar. An array in an
 * Icechunk repository has no `hierarchy`.
 */
export function describeZarrArray(
  node: ZarrNode,
  variable: ArrayAsVariable,
  storeName: string,
  hierarchy?: ZarrHierarchy,
): StorageDetails {
  const { document } = node;
  const { _ARRAY_DIMENSIONS: _, ...attributes } = node.attributes;
  const codecs = [document.codecs, document.filters, document.compressor].flatMap(asList).flatMap(nameCodec);
  return {
    format: `Zarr v${document.node_type ? 3 : 2}`,
    codecs: codecs.length > 0 ? codecs : ["none"],
    attributes: { ...attributes, fill_value: document.fill_value ?? null },
    findings: findLayoutProblems(node, variable, storeName, hierarchy),
  };
}
