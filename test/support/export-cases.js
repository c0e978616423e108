// Exports the fixtures and compares a reading of each export with what it should hold.
// What it should hold is worked out before the export, from the source and the rules in docs/reference/export.md.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { exportVariable, open } from "../../dist/lib/index.js";
import { casesIn, FIXTURES } from "./fixtures.js";

export const EXTENSIONS = { cog: "tif", "multidim-cog": "tif", zarr2: "zarr", zarr3: "zarr", netcdf: "nc" };
export const FORMATS = Object.keys(EXTENSIONS);

/** The properties of fixtures for which docs/reference/export.md has a rule, as the scripts in scripts/generate/fixtures made them. */
const SOURCE_TRAITS = {
  "longitudes-0-360-south-first.zarr": { hasAscendingRows: true },
  "rotated.tif": { isRotated: true },
  "stale-rotated.zarr": { isRotated: true },
  "uneven.zarr": { irregularGrid: /uneven/ },
  "curvilinear-sheared.zarr": { irregularGrid: /curvilinear/ },
  "curvilinear-over-the-pole.zarr": { irregularGrid: /curvilinear/ },
  "curvilinear-antimeridian.zarr": { irregularGrid: /curvilinear/ },
  "gcps-4.tif": { hasControlPoints: true },
  "gcps-16.tif": { hasControlPoints: true },
  "gcps-pixel-is-point.tif": { hasControlPoints: true },
  "lerc-alpha.tif": { hasColorBands: true },
  // The file is uint16 with no nodata value, so a format with no mask needs uint32 and uses its largest value.
  "cog-with-mask.tif": { mask: { isMasked: (row, column) => row < 40 && column < 40, nodata: 2 ** 32 - 1 } },
  "sparse-scaled.tif": { toPhysical: (value, band) => (value === -999 ? Number.NaN : value * (0.1 * (band + 1)) + 5) },
};

/** Opens the first variable of a source. */
export const firstOf = async (source) => (await open(source)).variable();

/** Lists the cases in some folders of test/fixtures, with the answers that GDAL and xarray gave for them. */
export function fixtureCases(...folders) {
  return folders.flatMap((folder) =>
    casesIn(folder).map((fixture) => ({
      ...fixture,
      title: `${folder}/${fixture.path} ${fixture.variable ?? ""}`.trim(),
      source: join(FIXTURES, folder, fixture.path),
      sha256: fixture.levels[0].sha256,
    })),
  );
}

/** Hashes values as scripts/generate/fixtures/answers.py does. */
export function hashValues(values) {
  const doubles = Float64Array.from(values, (value) => (Number.isNaN(value) ? Number.NaN : value));
  return createHash("sha256").update(doubles).digest("hex").slice(0, 16);
}

/** Reads a fixture's stored values as `[slice][row][column]`. Throws unless they are those that GDAL or xarray read. */
async function readSourceSlices(variable, { title, sha256, dims, levels: [{ shape }] }) {
  const values = Array.from((await variable.read()).data, Number);
  if (hashValues(values) !== sha256) throw new Error(`${title} is misread, so it cannot be used to check an export.`);
  // A case that lists no dimensions is a plain TIFF, which ends in y and x.
  const roles = dims ? Object.values(dims) : [...shape.slice(2), "y", "x"];
  const axes = shape.map((size, axis) => ({
    size,
    role: roles[axis],
    stride: shape.slice(axis + 1).reduce((product, next) => product * next, 1),
  }));
  const listOffsets = ({ size, stride }) => Array.from({ length: size }, (_, index) => index * stride);
  const [rows, columns] = ["y", "x"].map((role) => listOffsets(axes.find((axis) => axis.role === role)));
  const slices = axes
    .filter(({ role }) => role !== "y" && role !== "x")
    .reduce((starts, axis) => starts.flatMap((start) => listOffsets(axis).map((offset) => start + offset)), [0]);
  return slices.map((slice) => rows.map((row) => columns.map((column) => values[slice + row + column])));
}

/**
 * Applies the rules in docs/reference/export.md to a fixture. Returns either the `refusal` that a format must give, or the
 * `slices` of stored values that it must write and the `notices` that it must add to the `sourceNotices`.
 */
export async function predictExport(fixture, format) {
  const traits = SOURCE_TRAITS[fixture.path] ?? {};
  const isTiff = EXTENSIONS[format] === "tif";
  if (!isTiff && traits.hasControlPoints) return { refusal: /ground control points/ };
  if (isTiff && traits.irregularGrid) return { refusal: traits.irregularGrid };
  if (format === "netcdf" && traits.isRotated) return { refusal: /rotated grid/ };

  const variable = await openFixture(fixture);
  let slices = await readSourceSlices(variable, fixture);
  const notices = [];
  const mapCells = (change) =>
    slices.map((rows, slice) =>
      rows.map((values, row) => values.map((value, column) => change(value, { slice, row, column }))),
    );
  if (traits.toPhysical && format !== "cog") {
    slices = mapCells((value, { slice }) => traits.toPhysical(value, slice));
    notices.push(/physical values are written, as float64/);
  }
  if (traits.mask && format !== "cog") {
    slices = mapCells((value, { row, column }) => (traits.mask.isMasked(row, column) ? traits.mask.nodata : value));
    notices.push(new RegExp(`masked cells hold the no-data value ${traits.mask.nodata}`));
  }
  if (traits.hasColorBands && !isTiff) notices.push(/no palettes or colour bands/);
  if (traits.isRotated && !isTiff) notices.push(/The grid is rotated/);
  if (format === "netcdf" && !traits.toPhysical) {
    if (variable.dataType.endsWith("int64")) notices.push(/The file is CDF-5/);
    else if (variable.dataType.startsWith("uint")) notices.push(/This format has no uint/);
  }
  if (traits.hasAscendingRows && isTiff) slices = slices.map((rows) => rows.toReversed());
  return { slices, notices, sourceNotices: [...variable.notices] };
}

async function openFixture({ source, variable }) {
  return (await open(source)).variable(variable ?? undefined);
}

/** Returns the last two points of a case, and a box around them that goes the shorter way round the world. */
function chooseBbox(allPoints) {
  const points = allPoints.slice(-2);
  const wrap = (lon) => ((lon + 540) % 360) - 180;
  const lons = points.map(({ lon }) => points[0].lon + wrap(lon - points[0].lon));
  const lats = points.map(({ lat }) => lat);
  const [west, east] = [Math.min(...lons) - 1e-7, Math.max(...lons) + 1e-7].map(wrap);
  return {
    points,
    bbox: [west, Math.max(-90, Math.min(...lats) - 1e-7), east, Math.min(90, Math.max(...lats) + 1e-7)],
  };
}

let exportCount = 0;

/**
 * Exports a fixture whole and, if it is georeferenced, by a box. Each outcome has what was `expected` beforehand, and
 * either the export's `path` and `notices` or the `refusal` that it gave.
 */
export async function exportCase(fixture, format, folder) {
  const prediction = await predictExport(fixture, format);
  const variable = await openFixture(fixture);
  const { points: allPoints = [], labels } = fixture;
  const outcomes = [];
  for (const { points, bbox } of [{ points: allPoints }, ...(allPoints.length > 0 ? [chooseBbox(allPoints)] : [])]) {
    const expected = { ...prediction, points, labels, isWhole: !bbox };
    const path = join(folder, `${exportCount++}.${EXTENSIONS[format]}`);
    const title = `${fixture.title} as ${format}${bbox ? " by a box" : ""}`;
    try {
      const { notices } = await exportVariable(variable, path, { format, bbox });
      outcomes.push({ title, expected, path, format, notices });
    } catch (error) {
      if (error.code !== "unsupported") throw new Error(`${title}: ${error.message}`, { cause: error });
      outcomes.push({ title, expected, refusal: error.message });
    }
  }
  return outcomes;
}

/** Reads an export with rasterlens, into the form that test/interop/read_exports.py prints. */
export async function readBack(path, { points, sourceNotices }) {
  const variable = await firstOf(path);
  const { data, shape } = await variable.read();
  const dates = await Promise.all(
    variable.dims.slice(0, -2).map(async ({ name }) => [name, await variable.labels(name)]),
  );
  const samples = await Promise.all(points.map((point) => variable.sample(point)));
  return {
    faults: variable.notices.filter((notice) => !sourceNotices.includes(notice) && !/by a polynomial/.test(notice)),
    values: [samples.map((sample) => [...sample.data])],
    stored: { shape, values: Array.from(data, Number) },
    dates: Object.fromEntries(dates),
  };
}

/**
 * Returns what is wrong with the notices of an export: they must be the source's own, then those that the rules give.
 */
export function compareNotices({ sourceNotices, notices: patterns }, notices) {
  const isRight =
    notices.length === sourceNotices.length + patterns.length &&
    sourceNotices.every((notice) => notices.includes(notice)) &&
    patterns.every((pattern) => notices.some((notice) => pattern.test(notice)));
  return isRight ? [] : [`The notices are [${notices}], not [${[...sourceNotices, ...patterns]}].`];
}

/**
 * A whole export must equal the expected slices cell for cell. An export by a box must equal one rectangle of them,
 * whose columns may wrap round the world. The values at the case's points then show that it is the right rectangle.
 */
function compareStoredValues({ slices, isWhole }, { shape, values }) {
  const [height, width] = shape.slice(-2);
  const [fullHeight, fullWidth] = [slices[0].length, slices[0][0].length];
  const fits = isWhole ? height === fullHeight && width === fullWidth : height <= fullHeight && width <= fullWidth;
  if (!fits || values.length === 0 || values.length !== slices.length * height * width)
    return [`The shape is ${shape}, from a source of ${slices.length} slices of ${fullHeight},${fullWidth}.`];
  // JSON has no NaN, so Python sends null.
  const matchesAt = (top, left) =>
    values.every((value, index) => {
      const rows = slices[Math.floor(index / (height * width))];
      const wanted = rows[top + (Math.floor(index / width) % height)][(left + (index % width)) % fullWidth];
      return Object.is(value ?? Number.NaN, wanted);
    });
  for (let top = 0; top + height <= fullHeight; top++)
    for (let left = 0; left < (isWhole ? 1 : fullWidth); left++) if (matchesAt(top, left)) return [];
  return ["The stored values differ."];
}

function comparePoints(points, samples) {
  const isSame = (found, wanted) =>
    wanted === null
      ? !Number.isFinite(found)
      : found !== null && Math.abs(found - wanted) <= 1e-5 * Math.max(1e-3, Math.abs(wanted));
  return points.flatMap(({ lon, lat, values }, index) =>
    values.every((wanted, slice) => isSame(samples[index][slice], wanted))
      ? []
      : `At ${lon},${lat} there is ${samples[index].slice(0, 6)}, not ${values.slice(0, 6)}.`,
  );
}

function compareDates(labelsByDimension, dates) {
  const trim = (label) => String(label).replace(/(\.000)?Z?$/, "");
  return Object.entries(labelsByDimension).flatMap(([name, labels]) => {
    const areDates = /^-?\d{4,}-\d\d-\d\dT/.test(labels[0]);
    return !areDates || labels.every((label, index) => trim(label) === trim(dates[name]?.[index]))
      ? []
      : `The dates of ${name} are ${dates[name]?.slice(0, 4)}, not ${labels.slice(0, 4)}.`;
  });
}

/** Lists the ways in which a reading of an export differs from what was expected. */
export function differences(expected, { faults, values, stored, dates }) {
  if (faults.length > 0) return faults;
  return [
    ...compareStoredValues(expected, stored),
    ...values.flatMap((samples) => comparePoints(expected.points, samples)),
    ...compareDates(expected.labels ?? {}, dates),
  ];
}
