// Reads where a JP2 file lies. As in GDAL, GeoJP2 comes before GMLJP2.
import { getErrorMessage, isAbort, reportAsCorrupt } from "../../model/error.js";
import { createBytesStore } from "../../store/local/supplied-stores.js";
import { PagedFile } from "../../store/paged-file.js";
import type { OpenContext } from "../context.js";
import { readIfd } from "../tiff/ifd/ifd.js";
import { TiffFile } from "../tiff/ifd/tiff-file.js";
import { readTiffGeoreference } from "../tiff/metadata/georeference.js";
import { isPlaced, type StatedGeoreference } from "../tiff/metadata/placement.js";
import type { Jp2Box } from "./boxes.js";

/** The UUID of the box in which GeoJP2 keeps a GeoTIFF of one pixel. */
const GEOTIFF_UUID = [0xb1, 0x4b, 0xf8, 0xbd, 0x08, 0x3d, 0x4b, 0x43, 0xa5, 0xae, 0x8c, 0xd7, 0xd5, 0xa6, 0xce, 0x03];

async function readGeoJp2({ store, cache }: OpenContext, box: Jp2Box): Promise<StatedGeoreference | undefined> {
  const pages = new PagedFile(createBytesStore(box.contents.subarray(GEOTIFF_UUID.length)), cache);
  const file = await TiffFile.open(`The GeoJP2 box of ${store.name}`, pages);
  const offset = await file.findIfdOffset(0);
  return offset ? readTiffGeoreference(file.name, await readIfd(file, offset)) : undefined;
}

/** Returns what some boxes say about where the image lies. A box that cannot be read is left out, with a notice. */
export async function readJp2Georeference(
  context: OpenContext,
  boxes: readonly Jp2Box[],
  notices: string[],
): Promise<StatedGeoreference> {
  const geoTiffs = boxes.filter(
    ({ type, contents }) => type === "uuid" && GEOTIFF_UUID.every((byte, i) => contents[i] === byte),
  );
  const readGml = async () => (await import("./gmljp2.js")).parseGmlGeoreference(boxes);
  const readers = [
    ...geoTiffs.map((box) => () => readGeoJp2(context, box)),
    ...(boxes.some(({ type }) => type === "asoc") ? [readGml] : []),
  ];
  const candidates: StatedGeoreference[] = [];
  for (const read of readers) {
    try {
      const stated = await reportAsCorrupt(`The georeferencing of ${context.store.name}`, read);
      if (stated && isPlaced(stated) && stated.namesCrs) return stated;
      if (stated) candidates.push(stated);
    } catch (error) {
      if (isAbort(error)) throw error;
      notices.push(`${getErrorMessage(error)} The raster is read without that box.`);
    }
  }
  return candidates.find(isPlaced) ?? candidates[0] ?? { readCrs: async () => undefined };
}
