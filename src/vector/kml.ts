// Reads the placemarks of KML 2.2 (OGC 07-147r2), whose coordinates are always WGS 84.
//
// @loaders.gl/kml 4.5 is not used. It returns no folders, makes text of the numbers that a Schema declares, and brings
// a second XML parser of 64 KB.
import { XmlElement } from "@rgrove/parse-xml";
import { parseXml } from "../formats/sidecars/xml.js";
import type { Point } from "../model/grid.js";
import type { JsonObject } from "../model/text/json.js";
import { createVectorError, type LayerContent, MissingKeysError, quoteNames } from "./layer.js";
import { MAX_KML_ELEMENTS } from "./limits.js";
import type { SimpleGeometry } from "./simple-features.js";

const NUMBER_TYPE = /^(xsd:)?(u?int|u?short|float|double)$/;

/** Returns an element's name without its prefix. Writers give KML's namespace any prefix, or none. */
const getLocalName = ({ name }: XmlElement): string => name.slice(name.indexOf(":") + 1);

const listElements = (parent: XmlElement): XmlElement[] => parent.children.filter((node) => node instanceof XmlElement);

/** Returns the elements that a path of names leads to. */
function select(parent: XmlElement, ...path: string[]): XmlElement[] {
  return path.reduce(
    (found, name) => found.flatMap(listElements).filter((child) => getLocalName(child) === name),
    [parent],
  );
}

const readText = (parent: XmlElement, name: string): string | undefined => select(parent, name)[0]?.text.trim();

function parseTuple(values: readonly string[]): Point {
  const [lon, lat] = [values[0], values[1]].map((text) => (text ? Number(text) : Number.NaN));
  if (Number.isFinite(lon + lat) && values.length <= 3) return [lon, lat];
  const tuple = JSON.stringify(values.join().slice(0, 60));
  throw createVectorError(`The KML has ${tuple} where longitude,latitude should be, with a point before the decimals.`);
}

function readCoordinates(element: XmlElement): Point[] {
  // A tuple should have no spaces in it (section 16.9), but Google Earth allows them, and so people write them.
  const tuples = (readText(element, "coordinates") ?? "").split(/\s+/).join(" ").replace(/ ?, ?/g, ",").split(" ");
  return tuples.filter(Boolean).map((tuple) => parseTuple(tuple.replace(/,$/, "").split(",")));
}

/** Returns the geometries directly in a placemark, with those of any MultiGeometry among them. */
function listGeometries(parent: XmlElement): SimpleGeometry[] {
  return listElements(parent).flatMap((element): SimpleGeometry | SimpleGeometry[] => {
    switch (getLocalName(element)) {
      case "Point":
        return { type: "Point", coordinates: readCoordinates(element)[0] ?? [] };
      case "LineString":
      case "LinearRing":
        return { type: "LineString", coordinates: readCoordinates(element) };
      case "Track": {
        const coordinates = select(element, "coord").map(({ text }) => parseTuple(text.trim().split(/\s+/)));
        return { type: "LineString", coordinates };
      }
      case "Polygon": {
        const rings = ["outerBoundaryIs", "innerBoundaryIs"].flatMap((side) => select(element, side, "LinearRing"));
        return { type: "Polygon", coordinates: rings.map(readCoordinates).filter(({ length }) => length > 0) };
      }
      case "MultiGeometry":
      case "MultiPolygon":
      case "MultiLineString":
      case "MultiPoint":
      case "MultiTrack":
        return listGeometries(element);
      default:
        return [];
    }
  });
}

/** Reads a placemark. HTML in its name or its description stays text. */
function readPlacemark(placemark: XmlElement, numberFields: ReadonlySet<string>): JsonObject {
  const untyped = select(placemark, "ExtendedData", "Data").map((data) => [
    data.attributes.name,
    readText(data, "value"),
  ]);
  const typed = select(placemark, "ExtendedData", "SchemaData", "SimpleData").map(({ attributes: { name }, text }) => {
    const isNumber = numberFields.has(name) && text.trim() !== "" && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER;
    return [name, isNumber ? Number(text) : text.trim()];
  });
  const own = ["name", "description"].map((name) => [name, readText(placemark, name)]).filter(([, text]) => text);
  const geometries = listGeometries(placemark);
  return {
    // The placemark's own name comes first in the order of the members, and last so that it wins.
    properties: Object.fromEntries([...own, ...untyped, ...typed, ...own]),
    geometry: geometries.length > 1 ? { type: "GeometryCollection", geometries } : geometries[0],
  };
}

/** Returns the placemarks in all the folders of some KML documents, or only those within the folder named `folder`. */
export function readKml(documents: readonly string[], fileName: string, folder: string | undefined): LayerContent {
  const placemarks: XmlElement[] = [];
  const [folders, numberFields] = [new Set<string>(), new Set<string>()];
  let linkCount = 0;
  function visit(container: XmlElement, isWanted: boolean): void {
    for (const element of listElements(container)) {
      const kind = getLocalName(element);
      if (kind === "Placemark" && isWanted) placemarks.push(element);
      // The relative links of a KMZ lead to its other documents, which are all read.
      const href = kind === "NetworkLink" ? select(element, "Link", "href")[0]?.text : undefined;
      if (kind === "NetworkLink" && (documents.length === 1 || href?.includes("://"))) linkCount++;
      for (const { attributes } of kind === "Schema" ? select(element, "SimpleField") : [])
        if (NUMBER_TYPE.test(attributes.type)) numberFields.add(attributes.name);
      if (kind !== "Folder" && kind !== "Document" && kind !== "kml") continue;
      const name = readText(element, "name");
      if (name) folders.add(name);
      visit(element, isWanted || name === folder);
    }
  }
  // The root is visited as a child, since some writers leave out the kml element.
  for (const text of documents) visit(new XmlElement("", {}, [parseXml(text, MAX_KML_ELEMENTS)]), folder === undefined);
  if (folder !== undefined && !folders.has(folder)) {
    const message = `${fileName} has no folder "${folder}". Its folders are: ${quoteNames([...folders]) || "none"}.`;
    throw new MissingKeysError(message, { layer: [...folders][0] ?? "NAME" }, [...folders]);
  }
  const linkNotice = `${fileName} has network links to other files, which are not followed.`;
  if (linkCount > 0 && placemarks.length === 0)
    throw createVectorError(`${linkNotice} It has no placemarks of its own, so give the file that it links to.`);
  const features = placemarks.map((placemark) => readPlacemark(placemark, numberFields));
  return { features, notices: linkCount > 0 ? [linkNotice] : [] };
}

/** Decodes XML in the encoding that it declares. Returns undefined if that is Unicode, or is not known. */
export function decodeDeclaredEncoding(bytes: Uint8Array): string | undefined {
  const label = /^\s*<\?xml[^>]*encoding=["']([^"']+)/.exec(String.fromCharCode(...bytes.subarray(0, 100)))?.[1];
  // Editors save such files as UTF-8 without changing the declaration, and `decodeText` tells the two apart.
  if (!label || /^(utf|iso-8859-1$|windows-1252|us-ascii)/i.test(label)) return undefined;
  try {
    return new TextDecoder(label).decode(bytes);
  } catch {
    return undefined;
  }
}
