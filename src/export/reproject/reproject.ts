// Plans an export onto another grid, as gdalwarp makes one by nearest neighbour.
import { regridMesh } from "../../analysis/derived/regrid-mesh.js";
import { listSpatialLevels } from "../../array/blockwise/spatial-level.js";
import { type Crs, createCrs } from "../../crs/crs.js";
import { isAngular, WGS84 } from "../../crs/definition.js";
import { parseCrs } from "../../crs/parse/parse-crs.js";
import { isFloat } from "../../formats/writing/cube.js";
import { createOptionError } from "../../formats/writing/option-errors.js";
import type { ExportOptions } from "../../formats/writing/options.js";
import { createAffineGrid } from "../../grid/grids.js";
import type { Stored } from "../../model/data-type.js";
import type { Encoding } from "../../model/encoding.js";
import { RasterLensError } from "../../model/error.js";
import { EARTH_RADIUS, type Grid, isOnEarth, type Point } from "../../model/grid.js";
import { PIXEL_MIDDLE } from "../../warp/target-grid.js";
import { findCellsInBbox, normalizeBbox } from "../subset/bbox-cells.js";
import { georeferenceArea } from "../subset/georeference.js";
import type { OutputCells, SourceRegion } from "../subset/source-cube.js";
import { chooseLayout, chooseOverview } from "./choose-grid.js";
import { coversEdges, listWarpReads, sampleCells } from "./coverage.js";
import type { OutputLayout } from "./suggest-grid.js";
import { createOutputToPlane, createWarpTransformer, findGridCrs } from "./transformer.js";
import { type CubeWarp, createWarpedCube } from "./warped-cube.js";

/** An output that is wider than this has followed its projection far towards infinity. */
const MAX_USEFUL_METRES = 4 * Math.PI * EARTH_RADIUS;

function checkResolution(resolution: ExportOptions["resolution"]): Point | undefined {
  if (resolution === undefined) return undefined;
  const sides = Array.isArray(resolution) ? resolution : [resolution, resolution];
  if (sides.length === 2 && sides.every((side) => Number.isFinite(side) && side > 0)) return [sides[0], sides[1]];
  throw createOptionError(`"${resolution}" is not a resolution. Give a cell's side, or its width and height, above 0.`);
}

async function chooseCrs(grid: Grid, toCrs: string | undefined): Promise<Crs> {
  if (toCrs === undefined) return findGridCrs(grid) ?? createCrs(WGS84);
  const crs = await createCrs(await parseCrs(toCrs));
  if (isOnEarth(crs) ? isOnEarth(grid) : Math.abs(crs.radius / grid.radius - 1) < 0.01) return crs;
  throw new RasterLensError("unsupported", `The data and ${crs.name} are not on the same planet or moon.`);
}

/** Returns the names of the output's y and x. The source's stay, unless they would misname the new coordinates. */
function nameAxes({ level: { raster, grid, xAxis, yAxis, otherAxes } }: SourceRegion, crs: Crs): string[] {
  const own = [yAxis, xAxis].map((axis) => raster.dims[axis].name);
  const sourceCrs = grid && findGridCrs(grid);
  if (String(own) === "y,x" && sourceCrs) return own;
  if (sourceCrs && sourceCrs.definition.projection === crs.definition.projection) return own;
  const findFreeName = (name: string): string =>
    otherAxes.some((axis) => raster.dims[axis].name === name) ? findFreeName(`${name}_`) : name;
  return (crs.definition.projection ? ["y", "x"] : ["lat", "lon"]).map(findFreeName);
}

function listNotices(crs: Crs, { cell, size }: OutputLayout, levelIndex: number): string[] {
  const metres = Math.max(cell[0] * size[0], cell[1] * size[1]) * crs.definition.unit;
  const isVast = !isAngular(crs.definition) && metres > MAX_USEFUL_METRES;
  return [
    isVast && `Part of the data lies where ${crs.name} stretches without limit. Give a box around the part you need.`,
    levelIndex > 0 &&
      `The values are from the source's level ${levelIndex}, as in gdalwarp. Ask for level 0 to avoid that.`,
  ].filter((notice) => notice !== false);
}

/** Returns the cells of an export that has the option `toCrs` or `resolution`. `encodings` are those of its slices. */
export async function reprojectRegion(
  region: SourceRegion,
  encodings: readonly Encoding[],
  options: ExportOptions,
): Promise<OutputCells> {
  const { raster, grid, values } = region.level;
  if (!grid || grid.radius === 0)
    throw new RasterLensError("unsupported", `"${raster.name}" is not georeferenced, so it cannot be reprojected.`);
  const [cell, bbox] = [checkResolution(options.resolution), options.bbox && normalizeBbox(options.bbox)];
  // A mesh has no rows and columns to measure, so the regular grid of a plain export stands in for it.
  const measured = grid.mesh ? (regridMesh(raster, options).levels[0].grid as Grid) : grid;
  // This throws if the box misses the data.
  if (options.bbox) findCellsInBbox(measured, options.bbox, raster.name);
  const crs = await chooseCrs(measured, options.toCrs);
  const transformer = createWarpTransformer(measured, crs);
  const layout = chooseLayout(transformer, bbox, cell);
  const { origin, size } = layout;
  const [cellWidth, cellHeight] = layout.cell;

  const levels = cell && options.level === undefined && !grid.mesh ? listSpatialLevels(raster) : [region.level];
  const widths = levels.map((level) => level.values.shape[level.xAxis]);
  const chosen = levels.length > 1 ? chooseOverview(transformer, layout, bbox !== undefined, widths) : 0;
  const level = levels[chosen] as CubeWarp["level"];
  const outputToPlane = createOutputToPlane(level.grid, crs);
  const geometry = {
    level,
    window: region.window,
    planeShape: [size[1], size[0]],
    toPlane: (x: number, y: number) =>
      outputToPlane([origin[0] + (x + PIXEL_MIDDLE) * cellWidth, origin[1] - (y + PIXEL_MIDDLE) * cellHeight]),
  };
  const samples = sampleCells(geometry);
  const found = samples.filter((sample) => sample !== null);

  // As in gdalwarp, a cell with no source holds the nodata value, or else 0. Unlike there, a mask then marks it.
  const isComputed = isFloat(values.dataType) && Boolean(values.formula || grid.mesh);
  const findFill = ({ nodata }: Encoding): Stored | undefined => nodata.at(0) ?? (isComputed ? Number.NaN : undefined);
  const poles = [-90, 90].flatMap((lat): Point[] => {
    const pole = crs.forward([0, lat]);
    return pole
      ? [[Math.floor((pole[0] - origin[0]) / cellWidth), Math.floor((origin[1] - pole[1]) / cellHeight)]]
      : [];
  });
  const mayHaveGaps = (): boolean =>
    Boolean(level.mask) || !findGridCrs(grid) || found.length < samples.length || !coversEdges(geometry, poles);
  const hasMask = encodings.some((encoding) => findFill(encoding) === undefined) && mayHaveGaps();

  const outputGrid = createAffineGrid(crs, [cellWidth, 0, origin[0], 0, -cellHeight, origin[1]], ...size);
  const [columns, rows] = size.map((stop) => ({ start: 0, stop, shift: 0 }));
  const levelIndex = chosen && raster.levels.findIndex((each) => each.values === level.values);
  return {
    cube: createWarpedCube({ ...geometry, hasMask, fillAt: (index) => findFill(raster.encodingAt(index)) }),
    georeference: await georeferenceArea(outputGrid, { columns: [columns], rows }, false),
    reads: listWarpReads(geometry, found),
    axisNames: nameAxes(region, crs),
    notices: listNotices(crs, layout, levelIndex),
  };
}
