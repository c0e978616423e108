import { latToMercatorY, lonToMercatorX } from "../../crs/web-mercator.js";
import type { Rectangle } from "../../worker/tiles/tile.js";
import type { FlatViewport } from "../viewport/flat-viewport.js";
import type { Atlas, Polyline } from "./atlas.js";

/** A point that is within this many CSS pixels of the one before it adds nothing visible, and is skipped. */
const MIN_STEP_PIXELS = 1;

/**
 * Some lines and their bounding rectangle, as fractions of a flat surface's square. A line that crosses the
 * antimeridian runs on past 0 or 1.
 */
export interface FlatShape extends Rectangle {
  readonly lines: readonly Polyline[];
}

/** The three kinds of outline, each in some form, such as projected shapes or a canvas path. */
export interface Outlines<Form> {
  readonly land: Form;
  readonly coasts: Form;
  readonly borders: Form;
  /** The whole Earth, in a projection that shows its edge. */
  readonly sea?: Form;
}

type FlatShapes = readonly FlatShape[];

/**
 * Shifts each longitude by whole turns to be near the one before it, so that the line does not jump at the
 * antimeridian.
 */
export function unwrapLine(line: Polyline, referenceLon = line[0][0]): Polyline {
  let previousLon = referenceLon;
  return line.map(([lon, lat]) => {
    previousLon = lon - 360 * Math.round((lon - previousLon) / 360);
    return [previousLon, lat];
  });
}

/** Turns a polygon on the sphere into one that can be filled on a flat map. */
export function unwrapPolygon(rings: Polyline[]): Polyline[] {
  const unwrapped = rings.map((ring) => unwrapLine(ring));
  // Antarctica's coast goes round the world, so it is closed along the bottom of the map.
  const polar = unwrapped.findLast((ring) => Math.abs(ring[0][0] - ring[ring.length - 1][0]) > 180);
  if (polar) return [[...polar, [polar[polar.length - 1][0], -90], [polar[0][0], -90], polar[0]]];
  // Each hole must be in the same copy of the world as the outer ring.
  const lons = unwrapped[0].map(([lon]) => lon);
  const middleLon = (Math.min(...lons) + Math.max(...lons)) / 2;
  return [unwrapped[0], ...rings.slice(1).map((hole) => unwrapLine(hole, middleLon))];
}

/** Returns a shape of lines that are already fractions of a square. The first line must enclose any others. */
export function createFlatShape(lines: readonly Polyline[]): FlatShape {
  const shape = { lines, left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of lines[0]) {
    shape.left = Math.min(shape.left, x);
    shape.right = Math.max(shape.right, x);
    shape.top = Math.min(shape.top, y);
    shape.bottom = Math.max(shape.bottom, y);
  }
  return shape;
}

/** Projects lines of longitude and latitude to a shape in Web Mercator. */
export function projectMercatorShape(lonLatLines: readonly Polyline[]): FlatShape {
  return createFlatShape(
    lonLatLines.map((line) => line.map(([lon, lat]) => [lonToMercatorX(lon), latToMercatorY(lat)])),
  );
}

/** Projects an atlas to Web Mercator. */
export function projectMercatorOutlines({ land, coasts, borders }: Atlas): Outlines<FlatShapes> {
  const projectLines = (lines: readonly Polyline[]): FlatShapes =>
    lines.map((line) => projectMercatorShape([unwrapLine(line)]));
  return {
    land: land.map(unwrapPolygon).map(projectMercatorShape),
    coasts: projectLines(coasts),
    borders: projectLines(borders),
  };
}

/**
 * Projects an atlas to a variable's native surface. The land is left out, because its rings are cut open wherever they
 * leave the projection's area, and could not be filled.
 *
 * @param project - Takes and returns x, y pairs, with a pair of NaN between one line and the next.
 */
export async function projectNativeOutlines(
  atlas: Atlas,
  project: (lonLats: Float64Array) => Promise<Float64Array>,
): Promise<Outlines<FlatShapes>> {
  const projectLines = async (lonLatLines: readonly Polyline[]): Promise<FlatShapes> => {
    const lonLats = lonLatLines.flatMap((line) => [...line.flat(), Number.NaN, Number.NaN]);
    const projected = await project(Float64Array.from(lonLats));
    const lines: Polyline[] = [[]];
    for (let i = 0; i < projected.length; i += 2) {
      if (Number.isNaN(projected[i])) lines.push([]);
      else lines[lines.length - 1].push([projected[i], projected[i + 1]]);
    }
    return lines.filter((line) => line.length > 1).map((line) => createFlatShape([line]));
  };
  const [coasts, borders] = await Promise.all([atlas.coasts, atlas.borders].map(projectLines));
  return { land: [], coasts, borders };
}

/**
 * Returns the shapes that are in view as one path in CSS pixels, repeated for each copy of the world that shows them.
 */
export function createFlatPath(shapes: FlatShapes, { rectangle: view, worldPixels, surface }: FlatViewport): Path2D {
  const path = new Path2D();
  for (const { lines, left, top, right, bottom } of shapes) {
    if (top > view.bottom || bottom < view.top) continue;
    for (let worldCopy = Math.ceil(view.left - right); worldCopy <= view.right - left; worldCopy++) {
      if (surface !== "mercator" && worldCopy !== 0) continue;
      for (const line of lines) {
        for (let i = 0, lastX = 0, lastY = 0; i < line.length; i++) {
          const x = (line[i][0] + worldCopy - view.left) * worldPixels;
          const y = (line[i][1] - view.top) * worldPixels;
          if (i === 0) path.moveTo(x, y);
          else if (i === line.length - 1 || Math.abs(x - lastX) + Math.abs(y - lastY) > MIN_STEP_PIXELS)
            path.lineTo(x, y);
          else continue;
          lastX = x;
          lastY = y;
        }
      }
    }
  }
  return path;
}
