// Reads GDAL's XML documents. Like GDAL, it matches the names of elements and attributes in any case.
import { parseXml as parseDocument, XmlElement } from "@rgrove/parse-xml";
import { limitError } from "../../model/limits.js";

export type { XmlElement };

/** The most elements in a document. Each takes about 300 bytes of memory, and a source of a VRT has about seven. */
const MAX_ELEMENTS = 400_000;

function checkElementCount(text: string, maxElements: number): void {
  const startTag = /<[^/]/g;
  for (let count = 0; startTag.test(text); count++)
    if (count === maxElements) throw limitError("An XML file has", maxElements, "elements", "Split it.");
}

/** Returns the root element of a document. It throws an ordinary error, whose message suits `corruptError`. */
export function parseXml(text: string, maxElements = MAX_ELEMENTS): XmlElement {
  checkElementCount(text, maxElements);
  try {
    // GDAL allows space before the declaration, and writers in C leave a zero byte at the end.
    const { root } = parseDocument(text.replaceAll("\0", "").trim(), { ignoreUndefinedEntities: true });
    if (root) return root;
  } catch (cause) {
    const { line } = cause as { line?: number };
    throw new Error(`it is not well-formed XML${line ? ` at line ${line}` : ""}`, { cause });
  }
  throw new Error("it holds no XML element");
}

/** Returns the child elements that have a name. */
export function findChildren(parent: XmlElement | undefined, name: string): XmlElement[] {
  const wanted = name.toLowerCase();
  return (parent?.children ?? []).filter(
    (child): child is XmlElement => child instanceof XmlElement && child.name.toLowerCase() === wanted,
  );
}

/** Returns the first child element that has a name. */
export function findChild(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return findChildren(parent, name)[0];
}

/** Returns the trimmed text of an attribute or else of a child element, which GDAL treats alike, unless it is blank. */
export function readChildText(parent: XmlElement | undefined, name: string): string | undefined {
  const attribute = Object.entries(parent?.attributes ?? {}).find(([key]) => key.toLowerCase() === name.toLowerCase());
  return (attribute?.[1] ?? findChild(parent, name)?.text)?.trim() || undefined;
}

/** Parses the text of an element or attribute as a finite number. It throws an ordinary error that names `what`. */
export function parseFiniteNumber(text: string | undefined, what: string): number {
  const number = text?.trim() ? Number(text) : Number.NaN;
  if (!Number.isFinite(number)) throw new Error(`its ${what} is not a number`);
  return number;
}
