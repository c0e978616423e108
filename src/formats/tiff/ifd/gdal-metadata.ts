import { unescapeXml } from "../../../model/text/xml.js";

/** One item of GDAL's metadata. It belongs to a band, counted from 0, or else to the whole image. */
export interface MetadataItem {
  /** The item's name. An item with a role, such as a band's scale, goes by that role in capitals. */
  readonly name: string;
  readonly band?: number;
  readonly text: string;
}

/** The items in GDAL's default metadata domain, from the GDAL_METADATA tag (42112) or from an `.aux.xml` file. */
export interface GdalMetadata {
  /** Returns an item of the whole image, or of one band. */
  getItem(name: string, band?: number): string | undefined;
  listItems(): MetadataItem[];
  /** The tag's whole text, which also holds the other domains. */
  readonly xml: string;
}

/** Returns the metadata that holds some items. A later item replaces an earlier one of the same name and band. */
export function createGdalMetadata(items: readonly MetadataItem[], xml = ""): GdalMetadata {
  const byKey = new Map(items.map((item) => [`${item.band}:${item.name}`, item]));
  return { xml, getItem: (name, band) => byKey.get(`${band}:${name}`)?.text, listItems: () => [...byKey.values()] };
}

/** Parses the tag. It is a flat list of `<Item>` elements, so it needs no XML parser, which workers and Node lack. */
export function parseGdalMetadata(xml: string): GdalMetadata {
  const items: MetadataItem[] = [];
  for (const [, attributeText, escaped] of xml.matchAll(/<Item\b([^<>]*)>([^<]*)<\/Item>/g)) {
    const pairs = attributeText.matchAll(/\b(name|sample|role|domain)\s*=\s*["']([^"']*)["']/g);
    const { name = "", sample, role, domain } = Object.fromEntries(Array.from(pairs, ([, k, v]) => [k, v]));
    if (domain) continue;
    // GDAL escapes a value, and escapes it again when it writes the document, so it is unescaped twice.
    const text = unescapeXml(unescapeXml(escaped));
    items.push({ name: role?.toUpperCase() ?? unescapeXml(name), band: sample ? Number(sample) : undefined, text });
  }
  return createGdalMetadata(items, xml);
}
