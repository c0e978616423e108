import type { LoaderWithParser } from "@loaders.gl/core";
import { type Dataset, type OpenOptions, open } from "./index.js";

export type { RasterLensLayerProps } from "./adapters/core/props.js";
export type { LayerDimension, LayerLegend, LayerValue } from "./adapters/core/readout-types.js";
export { RasterLensLayer } from "./adapters/deck/deck-layer.js";

/**
 * A loaders.gl loader that gives a `Dataset`. loaders.gl's `load` downloads its URL whole before any loader sees it,
 * which for a TIFF or a zip is the entire file. For a Zarr store, give the URL of its `zarr.json` or `.zmetadata`, and
 * chunks are then read as they are needed.
 *
 * @example
 * ```js
 * const dataset = await load("https://example.org/sst.zarr/zarr.json", RasterLensLoader);
 * ```
 */
export const RasterLensLoader: LoaderWithParser<Dataset, never, { rasterlens?: OpenOptions }> = {
  id: "rasterlens",
  name: "COG, Zarr and Kerchunk",
  module: "rasterlens",
  version: "1",
  extensions: ["tif", "tiff", "zip"],
  mimeTypes: ["image/tiff"],
  binary: true,
  tests: ["II*\0", "MM\0*", "II+\0", "MM\0+"],
  options: { rasterlens: {} },
  parse(bytes, options, context) {
    // JSON metadata refers to other files, which can only be found from its address.
    const isMetadata = /^\W*\{/.test(new TextDecoder().decode(bytes.slice(0, 64)));
    return open(isMetadata && context?.url ? context.url : bytes, options?.rasterlens);
  },
};
