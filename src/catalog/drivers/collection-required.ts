// Some STAC APIs, such as Planetary Computer's, refuse a search that names no collection.

import { RasterLensError } from "../../model/error.js";
import { RejectedRequestError } from "../../store/http/server-explanation.js";
import type { StacDocument } from "../stac/documents.js";

const COLLECTIONS_IN_A_MESSAGE = 12;

/** Returns whether a server has refused a search with words such as "collection is required". */
export function asksForCollection(error: unknown): error is RejectedRequestError {
  const explanation = error instanceof RejectedRequestError ? error.explanation : "";
  return /collection/i.test(explanation) && /require|missing|must|specif|provide|at least/i.test(explanation);
}

/** The error for a search that the server will run only once it names a collection. */
export class CollectionRequiredError extends RasterLensError {
  constructor(refusal: RasterLensError, examples: readonly StacDocument[]) {
    const ids = examples.slice(0, COLLECTIONS_IN_A_MESSAGE).map(({ json }) => json.id);
    const sentences = [
      `Choose a collection to search${ids.length > 0 ? `, such as ${ids.join(", ")}` : ""}.`,
      "Name it with --collections, with `collections` in a query, or with #catalog.collections= after the address.",
      "To see them all, use `rasterlens search --list-collections` or collections().",
      refusal.message,
    ];
    super("bad-selection", sentences.join(" "), { cause: refusal });
  }
}
