import { decodeText } from "../../model/text/json.js";

/** Tells whether a file's first bytes are those of a VRT. */
export function isVrt(head: Uint8Array | undefined): boolean {
  return head !== undefined && decodeText(head).includes("<VRTDataset");
}
