import { hasSignature } from "../signatures.js";

/** Tells whether a file starts as a classic TIFF or a BigTIFF does, in either byte order. */
export function isTiff(head: Uint8Array | undefined): boolean {
  return hasSignature(head, ["II*\0", "MM\0*", "II+\0", "MM\0+"]);
}
