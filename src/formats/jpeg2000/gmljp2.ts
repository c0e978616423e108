// Reads the georeferencing of GMLJP2 (OGC 05-047 and 08-085), which is a RectifiedGrid in a GML document.
import { parseCrs } from "../../crs/parse/parse-crs.js";
import { type Affine, centreToCornerAffine } from "../../grid/affine.js";
import { decodeText } from "../../model/text/json.js";
import { georeferenceError } from "../georeferencer.js";
import { parseFiniteNumber, parseXml, readChildText, type XmlElement } from "../sidecars/xml.js";
import type { StatedGeoreference } from "../tiff/metadata/placement.js";
import { type Jp2Box, listInnerBoxes } from "./boxes.js";
import northingFirstCodes from "./northing-first.json";

/** Returns the boxes that share an association box with a label. */
function findLabelled(boxes: readonly Jp2Box[], label: string): Jp2Box[] {
  const groups = boxes.filter(({ type }) => type === "asoc").map(listInnerBoxes);
  return (
    groups.find(([first]) => first?.type === "lbl " && decodeText(first.contents).replaceAll("\0", "") === label) ?? []
  );
}

/** Returns the elements at any depth that have a name, whatever their namespace, in the document's order. */
function findDescendants(parent: XmlElement | undefined, name: string): XmlElement[] {
  const children = (parent?.children ?? []).filter((child): child is XmlElement => child.type === "element");
  return children.flatMap((child) => (child.name.replace(/^.*:/, "") === name ? child : findDescendants(child, name)));
}

function parsePair(element: XmlElement | undefined): number[] {
  const [first, second] = element?.text.trim().split(/[\s,]+/) ?? [];
  return [first, second].map((text) => parseFiniteNumber(text, "GML grid's origin or offset"));
}

/** Returns what a file's GML says about where it lies, or undefined if it has no grid. */
export function parseGmlGeoreference(boxes: readonly Jp2Box[]): StatedGeoreference | undefined {
  const document = findLabelled(findLabelled(boxes, "gml.data"), "gml.root-instance").find(
    ({ type }) => type === "xml ",
  );
  if (!document) return undefined;
  const text = decodeText(document.contents);
  const root = parseXml(text);
  const [grid] = findDescendants(root, "RectifiedGrid");
  const [point] = findDescendants(findDescendants(grid, "origin")[0], "Point");
  const vectors = findDescendants(grid, "offsetVector");
  if (!point || vectors.length < 2) return undefined;
  const crsName = [point, grid, vectors[0], findDescendants(root, "Envelope")[0]]
    .map((element) => readChildText(element, "srsName"))
    .find(Boolean);
  const code = Number(/\bEPSG\b.*[:/#](\d+)$/i.exec(crsName ?? "")?.[1]);
  // A URN or a URL asks for the axes in EPSG's order. As in GDAL, the plain "EPSG:4326" has its longitude first.
  const followsEpsg = /^(urn:|https?:\/\/www\.opengis\.net\/def\/)/i.test(crsName ?? "");
  const [firstAxis] = findDescendants(grid, "axisName");
  const isSwapped =
    followsEpsg &&
    !/^(east|lon)/i.test(firstAxis?.text.trim() ?? "") &&
    northingFirstCodes.some(([first, last]) => code >= first && code <= last);
  const position = findDescendants(point, "pos")[0] ?? findDescendants(point, "coordinates")[0];
  const [[c, f], [a, d], [b, e]] = [position, vectors[0], vectors[1]].map((element) =>
    isSwapped ? parsePair(element).reverse() : parsePair(element),
  );
  // With this option, GDAL gives the step from row to row first, and says so in a comment.
  const isRowFirst = isSwapped && text.includes("GDAL_JP2K_ALT_OFFSETVECTOR_ORDER=TRUE");
  const transform: Affine = isRowFirst ? [b, a, c, e, d, f] : [a, b, c, d, e, f];
  if (isSwapped && transform[0] === 0 && transform[4] === 0) {
    throw georeferenceError("Its GML does not give its coordinates in the order that its coordinate system asks for.");
  }
  return {
    transform: centreToCornerAffine(transform),
    namesCrs: crsName !== undefined,
    async readCrs() {
      if (crsName === undefined) return undefined;
      if (/CRS:?84$/i.test(crsName)) return parseCrs("EPSG:4326");
      if (!code)
        throw georeferenceError(`Its GML names the coordinate system "${crsName}", which is not an EPSG code.`);
      return parseCrs(`EPSG:${code}`);
    },
  };
}
