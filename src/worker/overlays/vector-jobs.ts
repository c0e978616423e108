import { sampleCell } from "../../array/sample.js";
import { findAxisByRole } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import { findCellInPlane, type Point } from "../../model/grid.js";
import { chooseLevel, measureCellsPerPixel } from "../../warp/level-choice.js";
import type { JobContext } from "../jobs/job-context.js";
import type { Drawable } from "../tiles/drawable.js";
import {
  type BilinearPlan,
  countDecodedBytes,
  gatherCells,
  interpolateCells,
  measurePlanBytes,
  planBilinear,
  planMeshCells,
} from "./bilinear.js";
import { type ComponentAxes, type ComponentDescription, findStatedAxes, isWind } from "./component-axes.js";
import {
  combineComponents,
  EAST_AND_NORTH,
  type GroundAxes,
  measureGridAxes,
  measureGroundStep,
  resolveComponents,
  scaleTo,
  toBearing,
} from "./directions.js";
import { createMapToPlane, getListedPoint, type MapPointList, mapPointToLonLat } from "./map-points.js";
import { measurePolarTurns, turnPolarCells } from "./polar-cells.js";

/** One slice of one component of a vector. */
export interface ComponentSlice {
  readonly id: string;
  readonly index: readonly number[];
  /** The name of its variable or band. */
  readonly name: string;
  /** The `id` of the variable that has its attributes. That is another than `id` if the values are a reduction. */
  readonly storedId: string;
}

/** One slice of each of a vector's two components. */
export interface VectorSlices {
  readonly components: readonly ComponentSlice[];
  /** What the user says that they point along. Without it, the metadata decides. */
  readonly axes: ComponentAxes | undefined;
}

interface VectorRequest extends VectorSlices {
  /** Three points for each node of a lattice over the screen: the node, and one a small step to its right and below it. */
  readonly nodes: MapPointList;
  /** Identifies the nodes, so that their cells and directions are found once for all slices. */
  readonly nodesKey: string;
  /** The number of those steps from one node to the next. */
  readonly spacing: number;
  /** The decoded bytes that each component may read. */
  readonly budgetBytes: number;
}

/** Vectors at the nodes of a lattice over the screen. */
export interface ScreenVectors {
  /** For each node, the parts to the right and down of a vector as long as the speed, or NaN for no data. */
  readonly vectors: Float32Array;
  /** The axes that were assumed, if the metadata does not give them and they make a difference in this view. */
  readonly assumedAxes: ComponentAxes | undefined;
}

/** The vector of the cell under the cursor. */
export interface VectorReading {
  readonly speed: number;
  /** The degrees clockwise from true north that it points to. It is undefined if the data is not georeferenced. */
  readonly bearing: number | undefined;
  readonly isWind: boolean;
}

/** Where the nodes are on the grid of one component. */
interface ComponentPlan {
  readonly level: number;
  readonly plan: BilinearPlan;
  /** For each node, the directions on the ground of the screen's right and down, and of the grid's x and y. */
  readonly axes: readonly ({ screen: GroundAxes; grid: GroundAxes } | undefined)[];
  readonly polarTurns: ReadonlyMap<number, number>;
}

/** A grid whose axes are within about half a degree of east and north counts as not turned. */
const MAX_UNNOTICED_TURN = 0.01;
/** Roughly the memory that the axes of one node take. */
const AXES_BYTES = 400;
/** For data that is not georeferenced, the first component points right and the second up. */
const FLAT_AXES = {
  screen: [
    [1, 0],
    [0, -1],
  ],
  grid: EAST_AND_NORTH,
} as const;

function planComponent(drawable: Drawable, base: Drawable | undefined, request: VectorRequest): ComponentPlan {
  const { coordinates } = request.nodes;
  const nodes = Array.from({ length: coordinates.length / 6 }, (_, node) =>
    [0, 1, 2].map((at) => getListedPoint(coordinates, 3 * node + at)),
  );
  const { levels } = drawable;
  const toFinest = createMapToPlane(drawable, levels[0].grid, base);
  // Each probe is given an x of its own, so that the points to its right and below it can be told from other nodes.
  const probes = levels.length > 1 ? nodes.map((_, node): Point => [2 * node, 0]) : [];
  const cellsPerStep = measureCellsPerPixel(levels[0].grid, (x, y) => toFinest(nodes[x >> 1][(x & 1) + 2 * y]), probes);
  const level = chooseLevel(levels, (cellsPerStep ?? Infinity) * (request.spacing / 2) ** 2);
  const { grid } = levels[level];
  const toPlane = createMapToPlane(drawable, grid, base);
  const inPlane = nodes.map(([point]) => toPlane(point));
  const axes = nodes.map((points, node): ComponentPlan["axes"][number] => {
    if (!inPlane[node] || !findCellInPlane(grid, inPlane[node])) return undefined;
    if (grid.radius === 0) return FLAT_AXES;
    const [place, right, below] = points.map((point) => point && mapPointToLonLat(point, base));
    const gridAxes = place && measureGridAxes(grid, inPlane[node], place);
    if (!place || !right || !below || !gridAxes) return undefined;
    return { screen: [measureGroundStep(place, place, right), measureGroundStep(place, place, below)], grid: gridAxes };
  });
  const points = Float64Array.from(inPlane.flatMap((point) => point ?? [Number.NaN, Number.NaN]));
  const plan = grid.mesh ? planMeshCells(levels[level], grid.mesh, inPlane) : planBilinear(levels[level], points);
  return { level, plan, axes, polarTurns: measurePolarTurns(grid, plan, inPlane) };
}

async function describeComponents(
  { components }: VectorSlices,
  { getDrawable, signal }: JobContext,
): Promise<ComponentDescription[]> {
  return Promise.all(
    components.map(async ({ id, index, name, storedId }) => {
      const { attributes = [] } = (await getDrawable(storedId).raster.details?.(signal)) ?? {};
      // A TIFF lists the attributes of all its bands together.
      const bandPrefix = `Band ${index[findAxisByRole(getDrawable(id).raster.dims, "band")] + 1}: `;
      return { name, attributes: attributes.map(([key, text]) => [key.replace(bandPrefix, ""), text] as const) };
    }),
  );
}

function areStaggered([u, v]: readonly Drawable[]): boolean {
  const nameDimensions = ({ raster: { dims }, xAxis, yAxis }: Drawable): string =>
    JSON.stringify([dims[xAxis], dims[yAxis]]);
  return nameDimensions(u) !== nameDimensions(v);
}

/** A model that staggers its components keeps them along its grid. */
function guessAxes(drawables: readonly Drawable[]): ComponentAxes {
  return areStaggered(drawables) ? "grid" : "earth";
}

/** Returns the vectors of a slice on the screen. Each component is interpolated on its own grid. */
export async function runVectorJob(request: VectorRequest, context: JobContext): Promise<ScreenVectors> {
  const { signal, sourceOptions, getDrawable } = context;
  const { components, nodes, nodesKey, budgetBytes } = request;
  const base = nodes.nativeBase === undefined ? undefined : getDrawable(nodes.nativeBase);
  const drawables = components.map(({ id }) => getDrawable(id));
  const readComponent = async (drawable: Drawable, at: number) => {
    const { level, plan, axes, polarTurns } = await sourceOptions.cache.get(
      `${drawable.id}vectors ${nodesKey}`,
      async () => {
        const value = planComponent(drawable, base, request);
        return { value, bytes: measurePlanBytes(value.plan) + AXES_BYTES * value.axes.length };
      },
    );
    const source = drawable.levels[level];
    if (countDecodedBytes(source, plan) > budgetBytes)
      throw new RasterLensError("limit", "This view of them is over the budget. Zoom in, or give budget more MB.");
    return { plan, axes, polarTurns, cells: await gatherCells(source, plan, components[at].index, signal) };
  };
  const [descriptions, u, v] = await Promise.all([
    describeComponents(request, context),
    readComponent(drawables[0], 0),
    readComponent(drawables[1], 1),
  ]);
  const statedAxes = request.axes ?? findStatedAxes(descriptions);
  const usedAxes = statedAxes ?? guessAxes(drawables);
  if (usedAxes === "earth" && !areStaggered(drawables)) turnPolarCells(u.polarTurns, u.cells, v.cells);
  const [us, vs] = [u, v].map(({ plan, cells }) => interpolateCells(plan, cells, { fillsCells: true }));
  const vectors = new Float32Array(2 * u.axes.length).fill(Number.NaN);
  let isTurned = false;
  for (const [node, axes] of u.axes.entries()) {
    const parts: Point = [us[node], vs[node]];
    if (!axes || Number.isNaN(parts[0] + parts[1])) continue;
    isTurned ||= Math.hypot(axes.grid[0][0] - 1, axes.grid[0][1]) > MAX_UNNOTICED_TURN;
    const onGround = usedAxes === "grid" ? combineComponents(axes.grid, parts) : parts;
    vectors.set(scaleTo(resolveComponents(axes.screen, onGround), Math.hypot(...parts)), 2 * node);
  }
  return { vectors, assumedAxes: !statedAxes && isTurned ? usedAxes : undefined };
}

/** Returns the vector of the full-resolution cells at one point of the map, or undefined if they have no data. */
export async function runVectorProbeJob(
  request: VectorSlices & { readonly point: MapPointList },
  context: JobContext,
): Promise<VectorReading | undefined> {
  const { getDrawable, signal } = context;
  const { coordinates, nativeBase } = request.point;
  const base = nativeBase === undefined ? undefined : getDrawable(nativeBase);
  const point = getListedPoint(coordinates, 0);
  const drawables = request.components.map(({ id }) => getDrawable(id));
  const inPlanes = drawables.map((drawable) => createMapToPlane(drawable, drawable.levels[0].grid, base)(point));
  const [[u], [v]] = await Promise.all(
    request.components.map(({ index }, at) => {
      const cell = findCellInPlane(drawables[at].levels[0].grid, inPlanes[at]);
      return sampleCell(drawables[at].raster, cell, { start: index, shape: index.map(() => 1) }, signal);
    }),
  );
  if (!point || !inPlanes[0] || Number.isNaN(u + v)) return undefined;
  const descriptions = await describeComponents(request, context);
  const isAlongGrid = (request.axes ?? findStatedAxes(descriptions) ?? guessAxes(drawables)) === "grid";
  const place = mapPointToLonLat(point, base);
  const axes =
    place && (isAlongGrid ? measureGridAxes(drawables[0].levels[0].grid, inPlanes[0], place) : EAST_AND_NORTH);
  return {
    speed: Math.hypot(u, v),
    bearing: axes ? toBearing(combineComponents(axes, [u, v])) : undefined,
    isWind: isWind(descriptions),
  };
}
