// Reads the georeferencing in an `.aux.xml` file, as GDAL and ArcGIS write it. A VRT has the same elements as GDAL's.
import type { Affine } from "../../grid/affine.js";
import type { ControlPoint } from "../../grid/control-points.js";
import type { Point } from "../../model/grid.js";
import { findChild, findChildren, parseFiniteNumber, readChildText, type XmlElement } from "./xml.js";

/** The georeferencing elements of a document. Coordinates are in the traditional order, with the easting first. */
export interface PamGeoreference {
  /** The coordinate system, as WKT or in another form that `parseCrs` reads. */
  readonly crs?: string;
  readonly transform?: Affine;
  readonly controlPoints?: readonly ControlPoint[];
  /** The coordinate system of the control points. */
  readonly controlPointCrs?: string;
}

/** What ArcGIS records in a GeodataXform element. */
export interface EsriGeoreference {
  readonly crs?: string;
  /** The links of its Georeferencing tool. Their first points are in whatever space ArcGIS showed the image in. */
  readonly links: readonly ControlPoint[];
}

/** Tells whether a coordinate system's first axis is its latitude or northing, or is undefined if it does not say. */
function isNorthingFirst(crs: string): boolean | undefined {
  // The geographic systems have the codes from 4001 on, and all of them have latitude first.
  if (/^EPSG:4[0-3]\d\d$/i.test(crs)) return true;
  const axes = Array.from(
    crs.split("TARGETCRS")[0].matchAll(/\bAXIS\s*\[\s*"([^"]*)"\s*,\s*(north|south|east|west)/gi),
  );
  if (axes.length < 2) return undefined;
  const [[, name, first], [, , second]] = axes.slice(-2);
  // Both axes of a polar system point along meridians, so only their names tell them apart.
  return first === second ? /^(northing|\(N\))/i.test(name) : /^north,east$/i.test(`${first},${second}`);
}

/**
 * Tells whether the coordinates under an element have their northing first. Its `dataAxisToSRSAxisMapping` gives the
 * axis of the coordinate system that each coordinate belongs to (GDAL RFC 73).
 */
function hasSwappedAxes(element: XmlElement | undefined, crs: string | undefined): boolean {
  const mapping = readChildText(element, "dataAxisToSRSAxisMapping")?.replaceAll(" ", "");
  if (!crs || !mapping) return false;
  if (!/^(1,2|2,1)(,|$)/.test(mapping)) throw new Error("its dataAxisToSRSAxisMapping is neither 1,2 nor 2,1");
  return isNorthingFirst(crs) === mapping.startsWith("1");
}

function parseGeoTransform(text: string, isSwapped: boolean): Affine {
  const terms = text.split(",").map((term) => parseFiniteNumber(term, "GeoTransform"));
  if (terms.length !== 6) throw new Error("its GeoTransform does not have six numbers");
  const [c, a, b, f, d, e] = terms;
  return isSwapped ? [d, e, f, a, b, c] : [a, b, c, d, e, f];
}

function parseControlPoint(element: XmlElement, isSwapped: boolean): ControlPoint {
  const [column, row, x, y] = ["Pixel", "Line", "X", "Y"].map((name) =>
    parseFiniteNumber(readChildText(element, name), `control point's ${name}`),
  );
  return [[column, row], isSwapped ? [y, x] : [x, y]];
}

/** Parses the SRS, GeoTransform and GCPList under a root element. It throws an ordinary error if one is damaged. */
export function parsePamGeoreference(root: XmlElement): PamGeoreference {
  const [crs, transform] = [readChildText(root, "SRS"), readChildText(root, "GeoTransform")];
  const list = findChild(root, "GCPList");
  const controlPointCrs = readChildText(list, "Projection");
  const arePointsSwapped = hasSwappedAxes(list, controlPointCrs);
  const points = findChildren(list, "GCP").map((point) => parseControlPoint(point, arePointsSwapped));
  return {
    crs,
    transform: transform ? parseGeoTransform(transform, hasSwappedAxes(findChild(root, "SRS"), crs)) : undefined,
    controlPoints: points.length > 0 ? points : undefined,
    controlPointCrs,
  };
}

/** Parses the GeodataXform, which is the root for ArcGIS 9.3, and in the metadata domain `xml:ESRI` for later ones. */
export function parseEsriGeoreference(root: XmlElement): EsriGeoreference {
  const domain = findChildren(root, "Metadata").find((element) => readChildText(element, "domain") === "xml:ESRI");
  const xform = root.name === "GeodataXform" ? root : findChild(domain, "GeodataXform");
  const [sources, targets] = ["SourceGCPs", "TargetGCPs"].map((name) => {
    const numbers = findChildren(findChild(xform, name), "Double").map(({ text }) => parseFiniteNumber(text, name));
    return Array.from({ length: numbers.length / 2 }, (_, at): Point => [numbers[2 * at], numbers[2 * at + 1]]);
  });
  if (sources.length !== targets.length) throw new Error("its SourceGCPs and TargetGCPs are not equally many");
  return {
    crs: readChildText(findChild(xform, "SpatialReference"), "WKT"),
    links: sources.map((source, at) => [source, targets[at]]),
  };
}
