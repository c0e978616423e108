import { readGzippedText } from "../array/gzipped-text.js";
import { type CrsDefinition, type Datum, type DatumShift, WGS84, WGS84_DATUM } from "./definition.js";

/** The contents of epsg-table.json, which scripts/generate/make-epsg-table.py makes from PROJ's database. */
interface EpsgTable {
  readonly ellipsoids: Record<number, [a: number, b: number] | undefined>;
  /** The metres or radians in each unit. */
  readonly units: Record<number, number | undefined>;
  /** For each normalized name of each datum that has a shift, the code of a geographic CRS on it. */
  readonly datumNames: Record<string, number | undefined>;
  readonly geographic: Record<number, GeographicRow | undefined>;
  readonly projected: Record<number, [base: number, projection: string, unit: number, conversion: number] | undefined>;
  /** The code of the horizontal part of each compound CRS. */
  readonly compound: Record<number, number | undefined>;
}

interface GeographicRow {
  readonly datum: number;
  readonly ellipsoid: number;
  readonly meridian?: number;
  readonly unit?: number;
  readonly shifts?: DatumShift[];
}

let loadedTable: EpsgTable | undefined;

async function loadEpsgTable(): Promise<EpsgTable> {
  // Most systems that need the table need proj4 too, so that is fetched meanwhile.
  import("./proj4-transforms.js").catch(() => undefined);
  loadedTable ??= JSON.parse(await readGzippedText(import("./epsg-table.json?gzip"))) as EpsgTable;
  return loadedTable;
}

/** Returns WGS 84, Web Mercator or a UTM zone on WGS 84. Most data is in one of these, and so never loads the table. */
function findCommonCrs(code: number): CrsDefinition | undefined {
  if (code === 4326) return WGS84;
  const base = { name: `EPSG:${code}`, datum: WGS84_DATUM, unit: 1 };
  if (code === 3857 || code === 900913) return { ...base, projection: "+proj=merc +R=6378137" };
  const zone = code % 100;
  const hemisphere = { 326: "", 327: " +south" }[Math.floor(code / 100)];
  if (hemisphere === undefined || zone < 1 || zone > 60) return undefined;
  return { ...base, projection: `+proj=utm +zone=${zone}${hemisphere}` };
}

/** Returns the horizontal CRS with an EPSG code, or with one of ESRI's, or undefined if the table lacks it. */
export async function findEpsgCrs(code: number): Promise<CrsDefinition | undefined> {
  const common = findCommonCrs(code);
  if (common) return common;
  const { geographic, projected, compound, ellipsoids } = await loadEpsgTable();
  const name = `${code > 32767 ? "ESRI" : "EPSG"}:${code}`;
  const horizontal = compound[code] ?? code;
  const [base, projection, linearUnit] = projected[horizontal] ?? [horizontal];
  const row = geographic[base];
  const axes = row && ellipsoids[row.ellipsoid];
  if (!row || !axes) return undefined;
  const datum = { a: axes[0], b: axes[1], meridian: row.meridian ?? 0, shifts: row.shifts ?? [], code: base };
  return { name, datum, projection, unit: linearUnit ?? row.unit ?? 1 };
}

/** Returns the datum with an EPSG code, such as 6267 for NAD27. */
export async function findEpsgDatum(code: number): Promise<Datum | undefined> {
  const [crs] = Object.entries((await loadEpsgTable()).geographic).find(([, row]) => row?.datum === code) ?? [];
  return crs ? (await findEpsgCrs(Number(crs)))?.datum : undefined;
}

/** Returns the shifts of a datum that a file only names, in EPSG's, GDAL's or ESRI's spelling. */
export async function findShiftsByDatumName(name: string): Promise<readonly DatumShift[]> {
  const normalized = normalizeDatumName(name);
  if (/^(|unknown.*|wgs(19)?84|worldgeodeticsystem1984)$/.test(normalized)) return [];
  const { datumNames, geographic } = await loadEpsgTable();
  return (Object.hasOwn(datumNames, normalized) && geographic[datumNames[normalized] ?? 0]?.shifts) || [];
}

/** Returns the semi-axes, in metres, of the ellipsoid with an EPSG code. */
export async function findEpsgEllipsoid(code: number): Promise<readonly [a: number, b: number] | undefined> {
  return code === 7030 ? [WGS84_DATUM.a, WGS84_DATUM.b] : (await loadEpsgTable()).ellipsoids[code];
}

/** Returns the metres or radians in the unit with an EPSG code. The metre and the degree do not load the table. */
export async function findEpsgUnit(code: number): Promise<number | undefined> {
  if (code === 9001) return 1;
  if (code === 9102 || code === 9122) return Math.PI / 180;
  return (await loadEpsgTable()).units[code];
}

/** Returns the PROJ string of the conversion with an EPSG code, such as 16012 for UTM zone 12N. */
export async function findEpsgConversion(code: number): Promise<string | undefined> {
  return Object.values((await loadEpsgTable()).projected).find((row) => row?.[3] === code)?.[1];
}

/** This must do the same as `normalize_datum_name` in scripts/generate/make-epsg-table.py. */
function normalizeDatumName(name: string): string {
  return name
    .toLowerCase()
    .replace(/^d_| ensemble$/g, "")
    .replace(/[^a-z0-9+]/g, "");
}
