import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

/** PNG and JPEG pictures, which are rasters if a world file or an `.aux.xml` file lies beside them. */
export const pictureFormat: FormatDefinition = {
  name: "Picture",
  matches: ({ head }) => hasSignature(head, ["\x89PNG", "\xff\xd8\xff"]),
  load: async () => (await import("./open-picture.js")).openPicture,
};
