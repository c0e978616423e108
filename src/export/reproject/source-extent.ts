// Finds the box that a source fills in another CRS. It samples the same points as GDALSuggestedWarpOutput2, since other
// points would give a slightly different box, and so would move every cell of the output away from gdalwarp's.
import { RasterLensError } from "../../model/error.js";
import type { Box, Point } from "../../model/grid.js";
import type { WarpTransformer } from "./transformer.js";

/** An edge is sampled about once in this many cells, but in no fewer than 20 steps and no more than 100. */
const CELLS_PER_STEP = 50;
const BISECTION_STEPS = 16;
/** With fewer samples than this in the output's CRS, the box would be a guess. */
const MIN_SAMPLES = 10;

/** Returns the `count + 1` fractions that divide the span from 0 to 1 equally. */
export function listFractions(count: number): number[] {
  return Array.from({ length: count + 1 }, (_, step) => step / count);
}

/** Returns the box around some points. */
export function enclosePoints(points: readonly Point[]): Box {
  const find = (pick: typeof Math.min, axis: number): number =>
    points.reduce((found, point) => pick(found, point[axis]), points[0][axis]);
  return [find(Math.min, 0), find(Math.min, 1), find(Math.max, 0), find(Math.max, 1)];
}

/** Returns whether an output is in plain degrees, and its source is not. Such an output ends at 180° and at the poles. */
export function isUnprojecting({ crs: { definition }, sourceCrs }: WarpTransformer): boolean {
  return !definition.projection && definition.unit === 1 && (!sourceCrs || Boolean(sourceCrs.definition.projection));
}

/**
 * Yields points ever nearer to a break between two pixel positions of one row. A break is where the source leaves the
 * CRS's area, or where x changes sign, which may be the edge of a world map.
 */
function* bisectBreak({ pixelToOutput }: WarpTransformer, from: Point, to: Point): Generator<Point> {
  let [[left, row], [right]] = [from, to];
  let [before, after] = [pixelToOutput(from), pixelToOutput(to)];
  if (!before && !after) return;
  for (let step = 0; step < BISECTION_STEPS && (!before || !after || before[0] * after[0] < 0); step++) {
    const middle = (left + right) / 2;
    const point = pixelToOutput([middle, row]);
    if (!point && before && after) return;
    if (point) yield point;
    const isPastBreak = point ? !before || before[0] * point[0] < 0 : Boolean(before);
    if (isPastBreak) [right, after] = [middle, point ?? after];
    else [left, before] = [middle, point ?? before];
  }
}

/** A source that only touches 180° from one side has its points there numbered as on that side. */
function renumberAntimeridian(points: Point[]): Point[] {
  const isOnAntimeridian = ([lon]: Point): boolean => Math.abs(Math.abs(lon) - 180) < 1e-8;
  const sides = new Set(points.filter((point) => !isOnAntimeridian(point)).map(([lon]) => Math.sign(lon)));
  const [side] = sides;
  return sides.size === 1 ? points.map((point) => (isOnAntimeridian(point) ? [180 * side, point[1]] : point)) : points;
}

/** Returns the ends of the line that stands for each pole within the source, in an output in degrees. */
function listPolePoints({ outputToPixel, pixelToOutput, size }: WarpTransformer): Point[] {
  return [-90, 90].flatMap((lat): Point[] => {
    const pixel = outputToPixel([0, lat]);
    const isInside = pixel?.every((position, axis) => position >= -1e-5 && position <= size[axis] + 1e-5);
    const back = pixel && isInside ? pixelToOutput(pixel) : null;
    return back && Math.abs(back[1] - lat) <= 1e-6 ? [-180, 180].map((lon) => [lon, lat]) : [];
  });
}

/** Returns the box that a source fills in an output's CRS, and throws if that CRS has no place for it. */
export function findSourceExtent(transformer: WarpTransformer): Box {
  const { size, pixelToOutput, outputToPixel, isAxisAligned, crs } = transformer;
  const [width, height] = size;
  const steps = Math.max(20, Math.min(100, Math.round(Math.min(width, height) / CELLS_PER_STEP)));
  const listRow = (down: number, count = steps): Point[] =>
    listFractions(count).map((across) => [across * width, down * height]);
  const listEdges = (count: number): Point[] => [
    ...[0, 1].flatMap((down) => listRow(down, count)),
    ...[0, width].flatMap((column) => listFractions(count).map((down): Point => [column, down * height])),
  ];
  const project = (pixels: Point[]): Point[] => pixels.map(pixelToOutput).filter((point) => point !== null);
  const comesBack = (pixel: Point): boolean => {
    const point = pixelToOutput(pixel);
    const back = point && outputToPixel(point);
    return back?.every((position, axis) => Math.abs(position - pixel[axis]) <= size[axis] / steps) ?? false;
  };

  // The edges bound the source only if each of their points has a place of its own. Otherwise the inside is sampled too.
  const isBoundedByEdges = listEdges(steps).every(comesBack);
  const rows = (isBoundedByEdges ? [0, 1] : listFractions(steps)).map((down) => listRow(down));
  const samples = project(isBoundedByEdges ? listEdges(steps) : rows.flat());
  if (samples.length < MIN_SAMPLES) {
    const fault = `The data lies outside the area that ${crs.name} can show.`;
    throw new RasterLensError("unsupported", `${fault} Choose another coordinate system, or give a box.`);
  }
  // GDAL also takes the box of OGR's TransformBounds, which cuts each edge in three.
  const points = [...samples, ...(isAxisAligned ? project(listEdges(3)) : [])];
  const nearBreaks = rows.flatMap((row) =>
    row.slice(1).flatMap((to, at) => [...bisectBreak(transformer, row[at], to)]),
  );
  if (!isUnprojecting(transformer)) return enclosePoints([...points, ...nearBreaks]);
  return enclosePoints([...renumberAntimeridian([...points, ...nearBreaks]), ...listPolePoints(transformer)]);
}
