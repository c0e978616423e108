// A reader must refuse an extension that it does not know, unless that has `"must_understand": false` (Zarr v3.1,
// "Extensions").

import { RasterLensError } from "../../../model/error.js";
import { asObject, type JsonObject } from "../../../model/text/json.js";
import type { ZarrNode } from "./nodes.js";

const KNOWN_MEMBERS =
  /^(zarr_format|node_type|attributes|consolidated_metadata|shape|data_type|chunk_grid|chunk_key_encoding|fill_value|codecs|storage_transformers|dimension_names)$/;

/** Returns whether a reader that does not know an extension may go on without it. */
export function mayIgnoreExtension(extension: unknown): boolean {
  return asObject(extension).must_understand === false;
}

/** Returns the name of a member of a v3 group's or array's metadata that is not known and may not be ignored. */
export function findUnknownMember(document: JsonObject): string | undefined {
  if (!document.node_type) return undefined;
  // A member that is null or an empty list asks nothing of a reader.
  return Object.entries(document).find(
    ([name, value]) => !KNOWN_MEMBERS.test(name) && [value ?? []].flat().some((one) => !mayIgnoreExtension(one)),
  )?.[0];
}

/** Throws if the root group has an extension that must be understood, and returns a notice for each other such group. */
export function checkGroupExtensions(nodes: readonly ZarrNode[], storeName: string): string[] {
  return nodes.flatMap(({ path, isArray, document }) => {
    const name = isArray ? undefined : findUnknownMember(document);
    if (name === undefined) return [];
    const fault = `uses the extension "${name}", which rasterlens does not read.`;
    if (path) return `The group "${path}" ${fault} Its arrays may be misread.`;
    throw new RasterLensError("unsupported", `${storeName} ${fault} Rewrite it without that.`);
  });
}
