import { iterateIndices, product } from "../../array/shape.js";
import { corruptError, RasterLensError } from "../../model/error.js";
import { limitError, MAX_GENERATED_REFERENCES, MAX_REFERENCES_BYTES } from "../../model/limits.js";
import type { RasterSet } from "../../model/raster.js";
import { asList, asObject, decodeText, isObject, type JsonObject, parseJson } from "../../model/text/json.js";
import type { Store } from "../../store/store.js";
import type { OpenContext } from "../context.js";
import { isZarrMarker, ZARR_JSON, ZARR_MARKER_KEYS, ZGROUP } from "../zarr/metadata-keys.js";
import { createReferenceStore } from "./reference-store.js";
import { TemplateRenderer } from "./templates.js";

/** Finds one of Zarr's marker keys as a key of JSON, which saves parsing a large file that is some other JSON. */
const MARKER_IN_JSON = new RegExp(`(${ZARR_MARKER_KEYS.join("|").replaceAll(".", "\\.")})"\\s*:`);

/** Parses a dimension of a `gen` rule, which is a list, or a `start`, `stop` and `step` as in Python's `range`. */
function parseGenDimension(given: unknown): { length: number; at(index: number): unknown } {
  if (Array.isArray(given)) return given;
  const { start = 0, stop, step = 1 } = asObject(given) as Record<string, number>;
  if (![start, stop, step].every(Number.isSafeInteger) || step === 0)
    throw new Error("a range in its gen rules is not of whole numbers");
  return { length: Math.max(0, Math.ceil((stop - start) / step)), at: (index) => start + index * step };
}

/** Adds the references that `gen` rules stand for: one for each combination of the values of a rule's dimensions. */
function addGeneratedReferences(
  references: Map<string, unknown>,
  rules: readonly JsonObject[],
  templates: TemplateRenderer,
  name: string,
): void {
  const dimensions = rules.map((rule) => Object.values(asObject(rule.dimensions)).map(parseGenDimension));
  const sizes = dimensions.map((lists) => lists.map(({ length }) => length));
  if (!(sizes.reduce((total, shape) => total + product(shape), 0) <= MAX_GENERATED_REFERENCES)) {
    throw limitError(`${name} generates`, MAX_GENERATED_REFERENCES, "references", "Split it.");
  }
  for (const [ruleIndex, { key, url, offset, length, dimensions: dimensionsByName }] of rules.entries()) {
    const names = Object.keys(asObject(dimensionsByName));
    for (const index of iterateIndices(
      names.map(() => 0),
      sizes[ruleIndex],
    )) {
      const scope = Object.fromEntries(
        names.map((dimension, axis) => [dimension, dimensions[ruleIndex][axis].at(index[axis])]),
      );
      const render = (template: unknown): string => templates.render(String(template), scope);
      // Only the key is rendered here. Most references are never read, so the rest waits in a function.
      references.set(render(key), () => [
        render(url),
        ...(offset === undefined ? [] : [offset, length].map(render).map(Number)),
      ]);
    }
  }
}

/** Returns the bytes of a reference that holds its own data, as text, base64 or JSON. */
function decodeInlineReference(reference: unknown): Uint8Array {
  if (typeof reference !== "string") return new TextEncoder().encode(JSON.stringify(reference));
  if (!reference.startsWith("base64:")) return new TextEncoder().encode(reference);
  return Uint8Array.from(atob(reference.slice("base64:".length)), (letter) => letter.charCodeAt(0));
}

/** Returns the Zarr store that the references of a JSON file make up. */
function createJsonReferenceStore(
  { store, resolveReference }: OpenContext,
  references: ReadonlyMap<string, unknown>,
  templates: TemplateRenderer,
): Store {
  const targets = new Map<string, Store>();
  return createReferenceStore({
    name: store.name,
    markerKeys: [...references.keys()].filter(isZarrMarker),
    async find(key) {
      const entry = references.get(key);
      const reference: unknown = typeof entry === "function" ? entry() : entry;
      return reference === undefined || Array.isArray(reference) ? reference : decodeInlineReference(reference);
    },
    openTarget(url) {
      const address = templates.render(url);
      const target = targets.get(address) ?? resolveReference(address);
      targets.set(address, target);
      return target;
    },
  });
}

/**
 * Opens Kerchunk references of version 0 or 1: a Zarr store whose keys point into other files, such as NetCDF-4 ones.
 * It returns undefined for any other JSON.
 */
export async function openReferences(context: OpenContext, signal?: AbortSignal): Promise<RasterSet | undefined> {
  const { store } = context;
  const bytes = await store.get("", undefined, signal, MAX_REFERENCES_BYTES);
  const text = bytes ? decodeText(bytes) : "";
  if (!MARKER_IN_JSON.test(text)) return undefined;
  const document = asObject(parseJson(text));
  const { version, refs, gen } = document;
  if (version !== undefined && version !== 1) {
    throw new RasterLensError("unsupported", `${store.name} holds references of a version other than 0 or 1.`);
  }
  const templates = new TemplateRenderer(asObject(document.templates));
  const references = new Map(Object.entries(isObject(refs) ? refs : document));
  addGeneratedReferences(references, asList(gen).map(asObject), templates, store.name);
  const markerKeys = [...references.keys()].filter(isZarrMarker);
  if (markerKeys.length === 0) return undefined;
  if (markerKeys.every((key) => key.includes("/")))
    throw corruptError(store.name, `it has no ${ZGROUP} or ${ZARR_JSON} at its top`);
  return context.openNested(createJsonReferenceStore(context, references, templates), signal);
}
