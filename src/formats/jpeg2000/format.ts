import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

/** A JP2 file, or a bare JPEG 2000 codestream. */
export const jpeg2000Format: FormatDefinition = {
  name: "JPEG 2000",
  description: "a JPEG 2000 file",
  extensions: ["jp2", "j2k", "j2c", "jpx", "jpf"],
  matches: ({ head }) => hasSignature(head, ["\0\0\0\x0cjP  ", "\xff\x4f\xff\x51"]),
  load: async () => (await import("./open-jpeg2000.js")).openJpeg2000,
};
