// Reads the names and colours of classes from GDAL's category names, colour tables and raster attribute tables.
import type { ValueClass } from "../../model/classes.js";
import { isAbort } from "../../model/error.js";
import type { Store } from "../../store/store.js";
import { fetchText, getFileName } from "./find-sidecars.js";
import { findChild, findChildren, parseXml, readChildText, type XmlElement } from "./xml.js";

/** GDAL's codes GFU_Name, GFU_MinMax and GFT_String, which describe the columns of a raster attribute table. */
const [NAME_USAGE, VALUE_USAGE, TEXT_TYPE] = ["2", "5", "2"];

function parseAttributeTable(table: XmlElement | undefined): ValueClass[] {
  const fields = findChildren(table, "FieldDefn").map((field) =>
    ["Name", "Usage", "Type"].map((name) => readChildText(field, name) ?? ""),
  );
  const valueColumn = fields.findIndex(([name, usage]) => usage === VALUE_USAGE || /^value$/i.test(name));
  const nameColumn = [
    fields.findIndex(([, usage]) => usage === NAME_USAGE),
    fields.findIndex(([, , type]) => type === TEXT_TYPE),
  ].find((column) => column >= 0);
  return findChildren(table, "Row").flatMap((row, rowIndex) => {
    const cells = findChildren(row, "F").map(({ text }) => text);
    const name = cells[nameColumn ?? -1];
    return name ? { value: valueColumn < 0 ? rowIndex : Number(cells[valueColumn]), name } : [];
  });
}

/** Parses a band's category names, or else its raster attribute table. */
export function parseBandClasses(band: XmlElement | undefined): ValueClass[] {
  const categories = findChildren(findChild(band, "CategoryNames"), "Category");
  if (categories.length === 0) return parseAttributeTable(findChild(band, "GDALRasterAttributeTable"));
  return categories.flatMap(({ text }, value) => (text ? { value, name: text } : []));
}

/** Parses a band's colour table into RGBA bytes. It is undefined if the band has none. */
export function parseColorTable(band: XmlElement | undefined): Uint8Array | undefined {
  const channels = findChildren(findChild(band, "ColorTable"), "Entry").flatMap((entry) =>
    ["c1", "c2", "c3", "c4"].map((name) => Number(readChildText(entry, name) ?? (name === "c4" ? 255 : 0))),
  );
  return channels.length > 0 ? Uint8Array.from(channels) : undefined;
}

// The map is right without the names of its classes, so the two functions below ignore a failure to read them.

/** Parses the raster attribute table that GDAL keeps in a TIFF's own metadata. */
export function parseEmbeddedTable(xml: string): ValueClass[] {
  try {
    return parseAttributeTable(parseXml(xml));
  } catch {
    return [];
  }
}

/** Reads the classes of the first band, and nothing else, from the `.aux.xml` file beside a store's own. */
export async function fetchClasses(store: Store, signal?: AbortSignal): Promise<ValueClass[]> {
  try {
    const file = await fetchText(store, `${getFileName(store)}.aux.xml`, signal);
    return file ? parseBandClasses(findChild(parseXml(file.text), "PAMRasterBand")) : [];
  } catch (error) {
    if (isAbort(error)) throw error;
    return [];
  }
}
