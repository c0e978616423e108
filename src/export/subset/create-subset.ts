import { getSpatialLevel } from "../../array/blockwise/spatial-level.js";
import { iterateIndices, product } from "../../array/shape.js";
import type { WriterCapabilities } from "../../formats/writing/format-writer.js";
import type { ExportOptions } from "../../formats/writing/options.js";
import type { Subset, SubsetDimension } from "../../formats/writing/subset.js";
import type { FormatDetails } from "../../model/details.js";
import type { Encoding } from "../../model/encoding.js";
import { RasterLensError } from "../../model/error.js";
import { type PartialLabels, readCheapLabels, readWindowLabels } from "../../model/labels.js";
import { type ColorInterpretation, DEFAULT_VARIABLE_NAME, type Raster } from "../../model/raster.js";
import { selectionToWindow, type Window } from "../../model/selection.js";
import { findCellsInBbox } from "./bbox-cells.js";
import type { CellRange } from "./cell-ranges.js";
import { georeferenceArea, hasAscendingYCoordinates } from "./georeference.js";
import { packForFormat, substituteMissingType } from "./packing.js";
import {
  createSourceCube,
  getOutputAxes,
  listSourceReads,
  type OutputCells,
  type SourceRegion,
} from "./source-cube.js";

/** These attributes say what the values are and whom to credit, which stays true of any part of them. */
const KEPT_ATTRIBUTES =
  /^(standard_name|cell_methods|comment|source|references|institution|title|licen[cs]e|copyright)$/i;

/** A NetCDF file's own attributes, which are shown with GDAL's prefix, are kept where the variable lacks them. */
function pickKeptAttributes(all: FormatDetails["attributes"]): Record<string, string> {
  const ofFile = all.flatMap(([name, text]) => (name.startsWith("NC_GLOBAL#") ? [[name.split("#")[1], text]] : []));
  return Object.fromEntries([...ofFile, ...all].filter(([name]) => KEPT_ATTRIBUTES.test(name)));
}

function toCellRange({ start, shape }: Window, axis: number): CellRange {
  return { start: start[axis], stop: start[axis] + shape[axis], shift: 0 };
}

/** Returns whether the options ask for another grid than the source's own. */
export function asksForNewGrid({ toCrs, resolution }: ExportOptions): boolean {
  return toCrs !== undefined || resolution !== undefined;
}

function selectRegion(raster: Raster, options: ExportOptions, { needsNorthUp }: WriterCapabilities): SourceRegion {
  const { bbox, selection = {} } = options;
  const level = getSpatialLevel(raster, options.level);
  const { grid, values, xAxis, yAxis } = level;
  const window = selectionToWindow(selection, raster.dims, values.shape);
  const emptyDim = raster.dims[window.shape.indexOf(0)];
  if (emptyDim)
    throw new RasterLensError("bad-selection", `There is nothing to export, since "${emptyDim.name}" has no slice.`);
  const selectsCells = [xAxis, yAxis].some((axis) => window.shape[axis] < values.shape[axis]);
  if (selectsCells && asksForNewGrid(options))
    throw new RasterLensError("bad-selection", "A reprojected export has new rows and columns. Give a box instead.");
  if (selectsCells && bbox)
    throw new RasterLensError("bad-selection", "Give a box, or select rows and columns, but not both.");
  const area =
    bbox && !asksForNewGrid(options)
      ? findCellsInBbox(grid, bbox, raster.name)
      : { columns: [toCellRange(window, xAxis)], rows: toCellRange(window, yAxis) };
  return { level, window, area, flipsRows: needsNorthUp === true && hasAscendingYCoordinates(grid) };
}

/** Returns the encoding of each slice in C order, or a list of one if all slices share the same object. */
function listEncodings({ level: { raster, xAxis, yAxis }, window }: SourceRegion): Encoding[] {
  const iterateSlices = (): Iterable<number[]> =>
    iterateIndices(window.start, window.shape.with(xAxis, 1).with(yAxis, 1));
  const first = raster.encodingAt(window.start);
  for (const slice of iterateSlices())
    if (raster.encodingAt(slice) !== first) return Array.from(iterateSlices(), (index) => raster.encodingAt(index));
  return [first];
}

/** Renumbers the colour bands from the first band that is kept. A palette applies only to stored values. */
function subsetColors({ colors, dims }: Raster, { start, shape }: Window, isPhysical: boolean): ColorInterpretation {
  const axis = dims.findIndex(({ role }) => role === "band");
  const renumber = (band = -1): number | undefined =>
    band >= start[axis] && band < start[axis] + shape[axis] ? band - start[axis] : undefined;
  const [red, green, blue] = [0, 1, 2].map((channel) => renumber(colors.rgbBands?.[channel]));
  return {
    ...colors,
    palette: isPhysical ? undefined : colors.palette,
    rgbBands: red === undefined || green === undefined || blue === undefined ? undefined : [red, green, blue],
    // An alpha band that would come first has no band to apply to.
    alphaBand: renumber(colors.alphaBand) || undefined,
  };
}

/** Returns the dimensions in output order, with the sizes of the output and the labels of the selected slices. */
function readDimensions(
  { level, window }: SourceRegion,
  { cube, axisNames }: OutputCells,
  options: ExportOptions,
): Promise<SubsetDimension[]> {
  const { raster } = level;
  // A grid gives y and x their coordinates. Without one, the source's labels still fit only its full resolution.
  const skipsSpatialLabels = level.grid !== undefined || Boolean(options.level);
  async function readDimension(axis: number, outputAxis: number): Promise<SubsetDimension> {
    const skipsLabels = skipsSpatialLabels && outputAxis >= level.otherAxes.length;
    const labels = skipsLabels ? [] : await readWindowLabels(raster, axis, window, options.signal);
    const units = raster.labelUnits(axis);
    const countsFrom = (list: PartialLabels, first: number): boolean =>
      list.every((label, index) => label === undefined || label === first + index);
    const first = [0, 1].find((origin) => countsFrom(labels, origin + window.start[axis]));
    const hasIndexLabels =
      !units &&
      first !== undefined &&
      (skipsLabels || countsFrom(await readCheapLabels(raster, axis, options.signal), first));
    return {
      ...raster.dims[axis],
      name: axisNames?.[outputAxis - level.otherAxes.length] ?? raster.dims[axis].name,
      size: cube.shape[outputAxis],
      labels,
      units,
      calendar: raster.calendar?.(axis),
      hasIndexLabels,
    };
  }
  return Promise.all(getOutputAxes(level).map(readDimension));
}

async function cropRegion(region: SourceRegion): Promise<OutputCells> {
  const { level, area, flipsRows } = region;
  const cube = createSourceCube(region);
  if (!Number.isSafeInteger(product(cube.shape)))
    throw new RasterLensError("limit", "This is too large to export. Select less.");
  const georeference = level.grid ? await georeferenceArea(level.grid, area, flipsRows) : {};
  return { cube, georeference, reads: listSourceReads(region) };
}

/** Cuts the part of a raster that the options select, and adapts it to a format. It reads only metadata and labels. */
export async function createSubset(
  raster: Raster,
  options: ExportOptions,
  capabilities: WriterCapabilities,
): Promise<Subset> {
  const { signal, dataType: physicalType } = options;
  if (raster.needsCrs) {
    const fault = `"${raster.name}" has no coordinate system that rasterlens knows, so an export would lose its place.`;
    throw new RasterLensError("unsupported", `${fault} Supply one, as with --crs EPSG:32633.`);
  }
  const region = selectRegion(raster, options, capabilities);
  const { window } = region;
  const cropped = asksForNewGrid(options) ? undefined : await cropRegion(region);
  await raster.loadEncodings?.(window, signal);
  const encodings = listEncodings(region);
  const cells =
    cropped ?? (await (await import("../reproject/reproject.js")).reprojectRegion(region, encodings, options));
  const { cube, georeference, reads } = cells;

  const [dims, classes = [], date, details] = await Promise.all([
    readDimensions(region, cells, options),
    raster.classes?.(signal),
    raster.date?.(signal),
    raster.details?.(signal),
  ]);
  const notices = [...raster.notices, ...(cells.notices ?? [])];
  const packed = packForFormat(cube, encodings, capabilities, physicalType, notices);
  return {
    ...substituteMissingType(packed, capabilities, notices),
    name: options.name ?? (raster.name || DEFAULT_VARIABLE_NAME),
    longName: raster.longName,
    units: raster.units,
    attributes: pickKeptAttributes(details?.attributes ?? []),
    dims,
    georeference,
    colors: subsetColors(raster, window, physicalType !== undefined),
    classes,
    date,
    reads,
    notices,
  };
}
