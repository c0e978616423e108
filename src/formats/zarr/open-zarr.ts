import { RasterLensError } from "../../model/error.js";
import { noSuchVariable, type RasterSet, UNNAMED } from "../../model/raster.js";
import { joinKey } from "../../store/store.js";
import type { ReadContext } from "../context.js";
import { baseName, namesIn, shapeOf } from "./coordinate.js";
import { elementTypeOf } from "./element-type.js";
import type { Hierarchy, ZarrNode } from "./hierarchy.js";
import { zarrRaster } from "./zarr-raster.js";

/** The arrays that can be a map: not text, not lists, and not another array's coordinates or cell bounds. */
function dataArrays(arrays: readonly ZarrNode[]): ZarrNode[] {
  const supporting = new Set(
    arrays.flatMap(({ path, attributes }) =>
      namesIn([attributes.coordinates, attributes.bounds, attributes.climatology].flatMap((names) => names ?? [])).map(
        (name) => joinKey(path, "..", name),
      ),
    ),
  );
  return arrays.filter((node) => {
    const type = elementTypeOf(node.document.data_type ?? node.document.dtype);
    const shape = shapeOf(node);
    const isBounds = shape.at(-1) === 2 && /_(bnds|bounds)$/.test(node.path);
    const isText = type !== undefined && type.dataType === undefined;
    return shape.length >= 2 && !isText && !isBounds && !supporting.has(node.path);
  });
}

/** The name of the array that a URL points at: its last part. */
function nameOfRoot(storeName: string): string {
  const part = baseName(storeName.replace(/\/$/, "")).replace(/\.zarr$/i, "");
  return new URLSearchParams(`name=${part.replace(/[+&]/g, encodeURIComponent)}`).get("name") || UNNAMED;
}

export async function openZarr(context: ReadContext, hierarchy: Hierarchy, signal?: AbortSignal): Promise<RasterSet> {
  const { root } = hierarchy;
  const storeName = context.store.name;
  const arrays = await hierarchy.arrays(signal);
  const names = root.isArray ? [nameOfRoot(storeName)] : dataArrays(arrays).map(({ path }) => path);

  function nothingToShow(): RasterLensError {
    if (arrays.length > 0) {
      return new RasterLensError("not-raster", `${storeName} is a Zarr store, but holds no array that is a raster.`);
    }
    const fault = `${storeName} is a Zarr group that does not list its arrays.`;
    return new RasterLensError("needs-name", `${fault} Name the one to open, or consolidate the store's metadata.`);
  }

  async function nodeNamed(name: string, nodeSignal?: AbortSignal): Promise<ZarrNode | undefined> {
    if (root.isArray) return name === names[0] ? root : undefined;
    const path = joinKey(name);
    return path.startsWith("..") ? undefined : hierarchy.node(path, nodeSignal);
  }

  return {
    names,
    flagNames: arrays.filter(({ attributes }) => attributes.flag_masks !== undefined).map(({ path }) => path),
    async raster(name = names[0], rasterSignal) {
      if (name === undefined) throw nothingToShow();
      const node = await nodeNamed(name, rasterSignal);
      if (!node?.isArray) throw noSuchVariable(name, names);
      return zarrRaster(context, hierarchy, node, node.path || name, rasterSignal);
    },
  };
}
