import { isObject, parseJson } from "../model/json.js";
import { type CrsDefinition, unknownCrs, WGS84 } from "./crs-definition.js";
import { fromEpsg } from "./epsg.js";
import { fromProjString } from "./proj-string.js";
import { fromProjJson } from "./projjson.js";
import { fromWkt } from "./wkt.js";

/** From any of the usual spellings: a code, an OGC URL or URN, WKT, PROJJSON or a PROJ string. */
export async function parseCrs(value: unknown): Promise<CrsDefinition> {
  if (isObject(value)) return fromProjJson(value);
  const text = String(value).trim();
  if (text.startsWith("{")) return parseCrs(parseJson(text));
  if (/^\w+\s*[[(]/.test(text)) return fromWkt(text);
  if (/(^|\s)\+?proj=/.test(text)) return fromProjString(text);
  if (/(^|[:/])CRS:?84h?$/i.test(text)) return WGS84;
  // A compound code, such as EPSG:27700+5701, starts with its horizontal part.
  const code = /^(?:.*\b(?:EPSG|ESRI)[:/](?:[\d.]*[:/])?)?(\d+)(?:\+\d+)?\/?$/i.exec(text)?.[1];
  const definition = code ? await fromEpsg(Number(code)) : undefined;
  if (!definition) throw unknownCrs(`The coordinate system "${text.slice(0, 80)}"`);
  return definition;
}
