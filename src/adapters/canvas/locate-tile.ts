import type { Transformation } from "../../crs/transformation.js";
import { wrapLongitude } from "../../crs/web-mercator.js";
import { angleBetween, lonLatToVector, type Vector3 } from "../../grid/surfaces.js";
import type { Box, Point } from "../../model/grid.js";
import { interpolateCorners, NUMBERS_PER_SQUARE, type TilePlaces } from "../../worker/tiles/tile-places.js";

/** A square of a tile, in fractions of the tile's side. */
interface TileSquare {
  readonly left: number;
  readonly top: number;
  readonly side: number;
}

/** An interpolated place must project to within this many pixels of its point. */
const TOLERANCE_PIXELS = 1 / 8;
/** An inverse is corrected until it is this near to exact, in pixels, or for at most `MAX_CORRECTIONS` steps. */
const EXACT_PIXELS = 1 / 64;
const MAX_CORRECTIONS = 5;
/** A point whose place still projects further than this from it, in pixels, is off the map. */
const MAX_ERROR_PIXELS = 1 / 2;
/** A square of at most this side is off the map if nine of its points are. */
const MAX_EMPTY_SIDE = 1 / 8;
/** The edge of a map takes a few thousand squares. This bounds the time that an erratic projection can take. */
const MAX_SQUARES = 20_000;
/** The interpolation is checked here. A square's edge may be the map's own, where a place projects to either side. */
const CHECKED_POINTS: readonly Point[] = [
  [0.5, 0.5],
  [0.5, 0.05],
  [0.05, 0.5],
  [0.95, 0.5],
  [0.5, 0.95],
];
const OFF_MAP: readonly number[] = Array(NUMBERS_PER_SQUARE).fill(Number.NaN);

/**
 * Returns the place that projects to a point. The forward formula is what places a map's other layers. Some inverse
 * formulas only approximate it, and off the edge of a map most give a place that projects elsewhere.
 */
function invertToPixel({ forward, inverse }: Transformation, target: Point, pixelSize: number): Point | null {
  let [point, lastError] = [target, Infinity];
  for (let step = 0; ; step++) {
    const place = inverse(point);
    const back = place && Math.abs(place[1]) <= 90 + 1e-9 ? forward([wrapLongitude(place[0]), place[1]]) : null;
    if (!back) return null;
    const error = Math.hypot(back[0] - target[0], back[1] - target[1]) / pixelSize;
    if (error < EXACT_PIXELS || error > lastError / 2 || step === MAX_CORRECTIONS)
      return error < MAX_ERROR_PIXELS ? place : null;
    [point, lastError] = [[point[0] + target[0] - back[0], point[1] + target[1] - back[1]], error];
  }
}

/** Returns a cap that holds a tile, given places in it that include the corners of all its squares. */
function computeCap(vectors: readonly Vector3[]): TilePlaces["cap"] {
  const sum = (axis: number): number => vectors.reduce((total, vector) => total + vector[axis], 0);
  const centre: Vector3 = [sum(0), sum(1), sum(2)];
  const radius = vectors.reduce((widest, vector) => Math.max(widest, angleBetween(centre, vector)), 0);
  // A cap that is larger than a hemisphere does not hold all that lies between its points.
  return { centre, angularRadius: radius < Math.PI / 2 ? radius : Math.PI };
}

/**
 * Works out where a tile of `size` pixels lies on the Earth, or returns undefined if it is off the map. `box` is its
 * extent in the map's coordinates. A square that does not interpolate well is split in four, down to single pixels.
 */
export function locateTile(
  transformation: Transformation,
  box: Box,
  size: number,
): Pick<TilePlaces, "quarters" | "corners" | "cap"> | undefined {
  const tileSide = box[2] - box[0];
  const pixelSize = tileSide / size;
  const known = new Map<number, Vector3 | null>();

  const toCoordinates = ({ left, top, side }: TileSquare, [across, down]: Point): Point => [
    box[0] + (left + across * side) * tileSide,
    box[3] - (top + down * side) * tileSide,
  ];

  /** Neighbouring and nested squares share points, so each is inverted only once. */
  function findVector(square: TileSquare, across: number, down: number): Vector3 | null {
    // The fractions are multiples of a small power of two, so this sum is exact, and differs for each point.
    const key = (square.top + down * square.side) * 2 ** 16 + square.left + across * square.side;
    if (!known.has(key)) {
      const place = invertToPixel(transformation, toCoordinates(square, [across, down]), pixelSize);
      known.set(key, place && lonLatToVector(place));
    }
    return known.get(key) ?? null;
  }

  /** Returns the corners of a square, or undefined if it has to be split. */
  function findCorners(square: TileSquare): readonly number[] | undefined {
    if (square.side * size <= 1) {
      const centre = findVector(square, 0.5, 0.5);
      return centre ? [...centre, ...centre, ...centre, ...centre] : OFF_MAP;
    }
    const corners = [0, 1].flatMap((down) => [0, 1].flatMap((across) => findVector(square, across, down) ?? []));
    if (corners.length < NUMBERS_PER_SQUARE) {
      const isOnMap = (down: number): boolean => [0, 0.5, 1].some((across) => findVector(square, across, down));
      return square.side > MAX_EMPTY_SIDE || [0, 0.5, 1].some(isOnMap) ? undefined : OFF_MAP;
    }
    const isAccurate = (fractions: Point): boolean => {
      const back = transformation.forward(interpolateCorners(corners, 0, ...fractions));
      const [x, y] = toCoordinates(square, fractions);
      return back !== null && Math.hypot(back[0] - x, back[1] - y) <= TOLERANCE_PIXELS * pixelSize;
    };
    return CHECKED_POINTS.every(isAccurate) ? corners : undefined;
  }

  const squares: TileSquare[] = [{ left: 0, top: 0, side: 1 }];
  const [quarters, corners]: number[][] = [[], []];
  // The loop also visits the squares that it appends.
  for (const square of squares) {
    const found = findCorners(square) ?? (squares.length > MAX_SQUARES ? OFF_MAP : undefined);
    quarters.push(found ? 0 : squares.length);
    corners.push(...(found ?? OFF_MAP));
    const side = square.side / 2;
    for (const quarter of found ? [] : [0, 1, 2, 3])
      squares.push({ left: square.left + (quarter & 1) * side, top: square.top + (quarter >> 1) * side, side });
  }
  const vectors = [...known.values()].filter((vector) => vector !== null);
  if (vectors.length === 0) return undefined;
  return { quarters: Uint32Array.from(quarters), corners: Float64Array.from(corners), cap: computeCap(vectors) };
}
