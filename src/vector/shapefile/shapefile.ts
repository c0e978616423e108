// Reads a shapefile (ESRI Shapefile Technical Description, 1998).
//
// @loaders.gl/shapefile 4.5 is not used. It stops silently at the first null shape, returns deleted records, ignores
// the language byte of the .dbf, and throws on the DOS code pages.
import { toDataView } from "../../formats/zip/zip-directory.js";
import { reportAsCorrupt } from "../../model/error.js";
import { decodeText } from "../../model/text/json.js";
import { getBaseName } from "../../store/store.js";
import { removeExtension, type VectorFile } from "../files.js";
import type { LayerContent, VectorLayer } from "../layer.js";
import { readDbf } from "./dbf.js";
import { findShapeTypeKind, readShapes } from "./shapes.js";

/** Where the header of a .shp gives the type of all its shapes. */
const SHAPE_TYPE_OFFSET = 32;

async function readShapefile(file: VectorFile, shp: Uint8Array): Promise<LayerContent> {
  const stem = removeExtension(getBaseName(file.name));
  const [shx, dbf, prj, cpg] = await Promise.all(
    ["shx", "dbf", "prj", "cpg"].map((extension) => file.readBeside?.(`${stem}.${extension}`)),
  );
  const shapes = readShapes(shp, shx, file.name);
  const table = dbf && (await reportAsCorrupt(`${stem}.dbf`, async () => readDbf(dbf, cpg && decodeText(cpg))));
  if (table && table.records.length !== shapes.length)
    throw new Error(`it has ${shapes.length} shapes, but its .dbf has ${table.records.length} records`);
  // A deleted record keeps its place, and its shape, until the file is packed.
  const features = shapes.flatMap((geometry, at) =>
    table?.records[at] === null ? [] : { geometry, properties: table?.records[at] },
  );
  const crs = (prj && decodeText(prj).replaceAll("\0", "").trim()) || undefined;
  const notices = table?.notices.map((notice) => `${stem}.dbf ${notice}`) ?? [
    `${file.name} came without its .dbf file, so its features have no names or other properties.`,
  ];
  return { features, crs, missingCrs: crs ? undefined : "came without its .prj file", notices };
}

/** Returns the layer of a .shp file, which reads the files beside it. */
export function openShapefile(file: VectorFile, shp: Uint8Array): VectorLayer {
  const kind = findShapeTypeKind(toDataView(shp).getInt32(SHAPE_TYPE_OFFSET, true));
  return { name: removeExtension(file.name), kind, read: () => readShapefile(file, shp) };
}
