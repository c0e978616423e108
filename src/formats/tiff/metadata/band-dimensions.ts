// A plain TIFF has only bands, but three conventions record that its bands stand for time or for other dimensions.
import { product } from "../../../array/shape.js";
import {
  createIndexLabels,
  type Dimension,
  guessRoleFromName,
  type Label,
  parsePositive,
  type Role,
} from "../../../model/dimension.js";
import { asList, asNumber, asObject, asText, parseJson } from "../../../model/text/json.js";
import { createTimeDecoder, isTimeUnit, normalizeDates } from "../../../model/time/cf-time.js";
import type { GdalMetadata } from "../ifd/gdal-metadata.js";

/** One dimension that a TIFF's bands stand for. */
interface BandDimension {
  readonly name: string;
  readonly role: Role;
  readonly positive?: Dimension["positive"];
  readonly labels: readonly Label[];
  readonly units?: string;
  readonly calendar?: string;
}

/** The dimensions that a TIFF keeps in its bands. */
export interface BandLayout {
  /** The last dimension varies fastest from band to band. */
  readonly dims: readonly BandDimension[];
  /**
   * mCOG's `md:blockzsize`, which is otherwise 1. Above 1, a band holds the square of this many slices: each square of
   * pixels with sides this long holds one cell of successive slices.
   */
  readonly blockZSize: number;
}

/** Returns a dimension's role. It is never x or y, because the image's own rows and columns have those. */
function chooseRole(name: string, stated?: Role): Role {
  const role = stated ?? guessRoleFromName(name) ?? "other";
  return role === "x" || role === "y" ? "other" : role;
}

function parseBraceList(text: string | undefined): string[] {
  return text ? text.replace(/^\{|\}$/g, "").split(",") : [];
}

/** Reads the `NETCDF_DIM_*` items, which GDAL writes when it translates a netCDF variable. */
function parseNetCdfLayout(metadata: GdalMetadata, bandCount: number): BandLayout | undefined {
  const names = parseBraceList(metadata.getItem("NETCDF_DIM_EXTRA"));
  if (names.length === 0) return undefined;
  const statedSizes = names.map((name) => Number(parseBraceList(metadata.getItem(`NETCDF_DIM_${name}_DEF`))[0]));
  const valuesByBand = names.map((name) =>
    createIndexLabels(bandCount).map((band) => asNumber(metadata.getItem(`NETCDF_DIM_${name}`, band))),
  );
  // `gdal_translate -b` picks some bands but may keep the lists of the whole file, so each band's own value is
  // preferred.
  const hasBandValues = valuesByBand.every((values) => values.every((value) => value !== undefined));
  const countedSizes = valuesByBand.map((values) => (names.length === 1 ? bandCount : new Set(values).size));
  const sizes = product(statedSizes) === bandCount || !hasBandValues ? statedSizes : countedSizes;
  if (product(sizes) !== bandCount) throw new Error("its NETCDF_DIM items do not match its number of bands");
  const dims = names.map((name, axis): BandDimension => {
    const stride = product(sizes.slice(axis + 1));
    const fromList = parseBraceList(metadata.getItem(`NETCDF_DIM_${name}_VALUES`)).map(asNumber);
    const fromBands = createIndexLabels(sizes[axis]).map((index) => valuesByBand[axis][index * stride]);
    if (
      hasBandValues &&
      valuesByBand[axis].some((value, band) => value !== fromBands[Math.floor(band / stride) % sizes[axis]])
    ) {
      throw new Error(`its bands are not in the order of "${name}"`);
    }
    const values = [fromBands, fromList].find(
      (list) => list.length === sizes[axis] && list.every((value) => value !== undefined),
    );
    const units = asText(metadata.getItem(`${name}#units`));
    const toDate =
      values && isTimeUnit(units) ? createTimeDecoder(units, asText(metadata.getItem(`${name}#calendar`))) : undefined;
    const isVertical = metadata.getItem(`${name}#axis`) === "Z" || metadata.getItem(`${name}#positive`) !== undefined;
    return {
      name,
      role: chooseRole(name, isTimeUnit(units) ? "time" : isVertical ? "vertical" : undefined),
      ...parsePositive(metadata.getItem(`${name}#positive`)),
      labels: values?.map(Number).map<Label>(toDate ?? Number) ?? createIndexLabels(sizes[axis]),
      units: values && !toDate ? units : undefined,
      calendar: asText(metadata.getItem(`${name}#calendar`)),
    };
  });
  return { dims, blockZSize: 1 };
}

const rolesByStacType = new Map<unknown, Role>([
  ["temporal", "time"],
  ["bands", "band"],
]);

/**
 * Reads mCOG's `MD_METADATA` item, whose `md:pattern` is like `time band y x -> (time band) y x`. mCOG's own writer
 * stores the two sides the other way round, so the side with parentheses is used.
 */
function parseMcogLayout(metadata: GdalMetadata, bandCount: number): BandLayout | undefined {
  const text = metadata.getItem("MD_METADATA");
  if (!text) return undefined;
  const document = asObject(parseJson(text));
  const sides = String(document["md:pattern"]).split("->");
  const packed = sides.find((side) => side.includes("(")) ?? sides[0];
  const blockZSize = asNumber(document["md:blockzsize"]) ?? 1;
  const dims = (packed.match(/[^\s()]+/g) ?? []).slice(0, -2).map((name): BandDimension => {
    const given = asObject(document["md:coordinates"])[name];
    // A coordinate is either a list of values or a dimension object of the STAC datacube extension.
    const { type, axis, values = given, unit, calendar, positive } = asObject(given);
    const list = Array.isArray(values) ? values : [];
    const isNumbers = list.every((value) => typeof value === "number");
    const dates = isNumbers ? undefined : normalizeDates(list.map(String));
    const role = rolesByStacType.get(type) ?? (dates ? "time" : axis === "z" ? "vertical" : undefined);
    const length = asNumber(asObject(document["md:coordinates_len"])[name]) ?? 0;
    const labels =
      list.length > 0 ? (isNumbers ? list : (dates ?? asList(list).map(String))) : createIndexLabels(length);
    return {
      name,
      role: chooseRole(name, role),
      labels,
      units: asText(unit),
      calendar: asText(calendar),
      ...parsePositive(positive),
    };
  });
  if (
    dims.length === 0 ||
    !Number.isInteger(blockZSize) ||
    product(dims.map(({ labels }) => labels.length)) !== bandCount * blockZSize ** 2
  ) {
    throw new Error("its MD_METADATA does not match its number of bands");
  }
  return { dims, blockZSize };
}

/**
 * Makes a time dimension if every band's description is a date, such as `2020-01-11`, `2020_01_11`, `20200111` or R's
 * `X2020.01.11`. A time of day may follow.
 */
function parseDateLayout(metadata: GdalMetadata, bandCount: number): BandLayout | undefined {
  const texts = createIndexLabels(bandCount).map((band) =>
    (metadata.getItem("DESCRIPTION", band) ?? "")
      .trim()
      .replace(/^X?(\d{4})[._/](\d\d)[._/](\d\d)$/, "$1-$2-$3")
      .replace(/^((?:19|20)\d\d)(\d\d)(\d\d)(?:(T\d\d)(\d\d)(\d\d)Z?)?$/, (_, y, m, d, hour, minute, second) =>
        hour ? `${y}-${m}-${d}${hour}:${minute}:${second}` : `${y}-${m}-${d}`,
      ),
  );
  const labels = normalizeDates(texts);
  return labels && { dims: [{ name: "time", role: "time", labels }], blockZSize: 1 };
}

/**
 * Returns the dimensions that a TIFF's bands stand for, or undefined for plain bands. It throws if the file states
 * dimensions that do not fit its bands.
 */
export function parseBandLayout(metadata: GdalMetadata, bandCount: number): BandLayout | undefined {
  const layout =
    parseMcogLayout(metadata, bandCount) ??
    parseNetCdfLayout(metadata, bandCount) ??
    parseDateLayout(metadata, bandCount);
  if (!layout) return undefined;
  // A role such as time or band can belong to only one dimension, so the first keeps it.
  const roles = layout.dims.map(({ role }) => role);
  return {
    ...layout,
    dims: layout.dims.map((dim, axis) => (roles.indexOf(dim.role) < axis ? { ...dim, role: "other" } : dim)),
  };
}
