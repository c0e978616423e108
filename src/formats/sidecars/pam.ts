// Parses an `.aux.xml` file, in which GDAL's Persistent Auxiliary Metadata (PAM) keeps what a format has no place for.
import type { ValueClass } from "../../model/classes.js";
import { parseStored, type Stored } from "../../model/data-type.js";
import type { MetadataItem } from "../tiff/ifd/gdal-metadata.js";
import { parseBandClasses, parseColorTable } from "./pam-classes.js";
import {
  type EsriGeoreference,
  type PamGeoreference,
  parseEsriGeoreference,
  parsePamGeoreference,
} from "./pam-georeference.js";
import { findChild, findChildren, parseFiniteNumber, parseXml, readChildText, type XmlElement } from "./xml.js";

/** The contents of an `.aux.xml` file. */
export interface Pam extends PamGeoreference {
  readonly esri: EsriGeoreference;
  /** The metadata, with statistics, and with each band's scale, offset, units, name and colour interpretation. */
  readonly items: readonly MetadataItem[];
  /** The nodata values by band, counted from 0. */
  readonly nodata: ReadonlyMap<number, Stored>;
  /** The colour table and the classes of the first band. */
  readonly palette: Uint8Array | undefined;
  readonly classes: ValueClass[];
}

/** Returns the items of the default metadata domain under an element. */
function parseItems(parent: XmlElement, band?: number): MetadataItem[] {
  return findChildren(parent, "Metadata")
    .filter((metadata) => !readChildText(metadata, "domain"))
    .flatMap((metadata) => findChildren(metadata, "MDI"))
    .map((item) => ({ name: readChildText(item, "key") ?? "", band, text: item.text }));
}

/** Returns a band's own items, and then its properties under the names that a TIFF's metadata has for them. */
function parseBandItems(element: XmlElement, band: number): MetadataItem[] {
  const [scale, offset] = [readChildText(element, "Scale"), readChildText(element, "Offset")];
  // Either of the two replaces both of the file's own.
  const scaling = (scale ?? offset) && {
    SCALE: String(parseFiniteNumber(scale ?? "1", "Scale")),
    OFFSET: String(parseFiniteNumber(offset ?? "0", "Offset")),
  };
  const properties = {
    ...(scaling || {}),
    UNITTYPE: readChildText(element, "UnitType"),
    DESCRIPTION: readChildText(element, "Description"),
    COLORINTERP: readChildText(element, "ColorInterp")?.replace(/^undefined$/i, ""),
  };
  const stated = Object.entries(properties).flatMap(([name, text]) => (text ? { name, band, text } : []));
  return [...parseItems(element, band), ...stated];
}

/** GDAL writes a nodata value with 15 digits, and adds its little-endian bytes if those digits are not exact. */
function parseNodata(element: XmlElement): Stored {
  const bytes = /^[\da-f]{16}$/i.exec(readChildText(element, "le_hex_equiv") ?? "")?.[0].match(/../g);
  const value = bytes
    ? new DataView(Uint8Array.from(bytes, (hex) => Number.parseInt(hex, 16)).buffer).getFloat64(0, true)
    : parseStored(element.text);
  if (value === undefined) throw new Error("its NoDataValue is not a number");
  return value;
}

/** Parses a dataset's element, and its bands' elements, which are called `bandName`. A VRT has the same contents. */
export function parsePamElement(root: XmlElement, bandName: string, bandCount: number): Pam {
  const bands = findChildren(root, bandName)
    .map((element) => ({ element, band: Number(readChildText(element, "band")) - 1 }))
    .filter(({ band }) => band >= 0 && band < bandCount);
  const first = bands.find(({ band }) => band === 0)?.element;
  const nodata = new Map<number, Stored>();
  for (const { element, band } of bands) {
    const value = findChild(element, "NoDataValue");
    if (value?.text.trim()) nodata.set(band, parseNodata(value));
  }
  return {
    ...parsePamGeoreference(root),
    esri: parseEsriGeoreference(root),
    items: [...parseItems(root), ...bands.flatMap(({ element, band }) => parseBandItems(element, band))],
    nodata,
    palette: parseColorTable(first),
    classes: parseBandClasses(first),
  };
}

/** Parses the file of a raster that has `bandCount` bands. It throws an ordinary error if the file is damaged. */
export function parsePam(text: string, bandCount: number): Pam {
  const root = parseXml(text);
  if (!/^(PAMDataset|GeodataXform)$/i.test(root.name)) throw new Error("it holds no PAMDataset");
  return parsePamElement(root, "PAMRasterBand", bandCount);
}
