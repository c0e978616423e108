import { latToMercatorY, lonToMercatorX } from "../../crs/web-mercator.js";
import { lonLatToVector, type Surface } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import type { Polyline } from "../../render/basemap/atlas.js";
import { createFlatPath, createFlatShape, type FlatShape } from "../../render/basemap/flat-outlines.js";
import { densify, projectLines, projectRings } from "../../render/basemap/projected-outlines.js";
import { getLoadedValue, LoadCache } from "../../render/load-cache.js";
import { getPixelRatio } from "../../render/viewport/camera.js";
import type { FlatViewport } from "../../render/viewport/flat-viewport.js";
import type { GlobeViewport } from "../../render/viewport/globe-viewport.js";
import { ProjectedViewport } from "../../render/viewport/projected-viewport.js";
import { readKey } from "../state/view-state.js";
import type { Session } from "./session.js";

/** Lines and points to draw over the map, in WGS 84. Pass the same object each time, and it is projected only once. */
export interface MapShape {
  /**
   * Edges are straight in longitude and latitude, as in GeoJSON (RFC 7946, section 3.1.1). To cross the antimeridian,
   * go from 170 to 190.
   */
  readonly lines?: readonly (readonly Point[])[];
  readonly points?: readonly Point[];
  readonly color: string;
  /** Whether the lines are rings with a tinted inside. A ring within another is a hole. */
  readonly isFilled?: boolean;
  readonly isFaint?: boolean;
  /** A text to write beside each point. */
  readonly label?: string;
}

type ProjectedShape = { readonly lines: Point[][]; readonly points: Point[] };

/** A shape on the screen, in CSS pixels. */
export interface TracedShape {
  /** Its lines, to be stroked. */
  readonly path: Path2D;
  /** Its rings, to be filled by the even-odd rule. Unlike `path`, they follow the edge of a map that cuts them. */
  readonly area: Path2D;
  readonly dots: readonly Point[];
}

const DOT_RADIUS = 5;
const HALO = "rgb(255 255 255 / 90%)";

/** Caches a projection's result for each shape. */
function memoize(project: (shape: MapShape) => ProjectedShape): (shape: MapShape) => ProjectedShape {
  const known = new WeakMap<MapShape, ProjectedShape>();
  return (shape) => known.get(shape) ?? (known.set(shape, project(shape)).get(shape) as ProjectedShape);
}

const toPolyline = (line: readonly Point[]): Polyline => line.map(([x, y]) => [x, y]);
const projectToDegrees = memoize(({ lines = [], points = [] }) => ({
  lines: lines.map((line) => densify(toPolyline(line)).map(([lon, lat]): Point => [lon, lat])),
  points: [...points],
}));
const projectToMercator = memoize((shape) => {
  const project = (line: Point[]): Point[] => line.map(([lon, lat]) => [lonToMercatorX(lon), latToMercatorY(lat)]);
  const { lines, points } = projectToDegrees(shape);
  return { lines: lines.map(project), points: project(points) };
});

function traceOnFlatMap({ lines, points }: ProjectedShape, viewport: FlatViewport): TracedShape {
  const shapes = lines.filter((line) => line.length > 1).map((line) => createFlatShape([toPolyline(line)]));
  const path = createFlatPath(shapes, viewport);
  return { path, area: path, dots: points.map((point) => viewport.toScreen(point)) };
}

/** Each shape's lines and rings on the projected surface that it was last drawn on. */
const onProjectedSurface = new WeakMap<MapShape, { surface: Surface; lines: FlatShape[]; rings: FlatShape[] }>();

function traceInProjection(shape: MapShape, viewport: ProjectedViewport): TracedShape {
  const { surface, projection } = viewport;
  let projected = onProjectedSurface.get(shape);
  if (projected?.surface !== surface) {
    const lines = shape.lines?.map(toPolyline) ?? [];
    const rings = shape.isFilled ? projectRings(lines, projection) : undefined;
    projected = { surface, lines: projectLines(lines, projection), rings: rings ?? [] };
    onProjectedSurface.set(shape, projected);
  }
  return {
    path: createFlatPath(projected.lines, viewport),
    area: createFlatPath(projected.rings, viewport),
    dots: (shape.points ?? []).map((lonLat) => viewport.project({ lonLat })).filter((dot) => dot !== undefined),
  };
}

/** Points on the far side of the globe are moved to its rim, which keeps rings closed. */
function traceOnGlobe({ lines, points }: ProjectedShape, viewport: GlobeViewport): TracedShape {
  const { radius, size } = viewport;
  const isInFront = (place: Point): boolean => viewport.toViewSpace(lonLatToVector(place))[2] > 0;
  const toScreenPosition = (place: Point): Point => {
    const [right, up, out] = viewport.toViewSpace(lonLatToVector(place));
    const scale = out > 0 ? radius : radius / Math.hypot(right, up);
    return [size.width / 2 + right * scale, size.height / 2 - up * scale];
  };
  const path = new Path2D();
  for (const line of lines.filter((one) => one.some(isInFront))) {
    for (const [at, place] of line.entries()) path[at === 0 ? "moveTo" : "lineTo"](...toScreenPosition(place));
  }
  return { path, area: path, dots: points.filter(isInFront).map(toScreenPosition) };
}

/** Each shape's position in a session's native view. Only the worker can work that out. */
const onNativeSurface = new WeakMap<Session, WeakMap<MapShape, LoadCache<ProjectedShape>>>();

function projectToNative(session: Session, shape: MapShape, onLoad: () => void): ProjectedShape | undefined {
  const { layers, reader } = session;
  const id = layers.base.info?.id;
  if (!id) return undefined;
  const known = onNativeSurface.get(session) ?? new WeakMap<MapShape, LoadCache<ProjectedShape>>();
  const loads = known.get(shape) ?? new LoadCache<ProjectedShape>(1, onLoad);
  onNativeSurface.set(session, known.set(shape, loads));
  const project = async (given: Point[][], signal: AbortSignal): Promise<Point[][]> => {
    const degrees = Float64Array.from(given.flatMap((line) => [...line.flat(), Number.NaN, Number.NaN]));
    const projected = await reader.call("projectLines", signal, id, degrees);
    const lines: Point[][] = [[]];
    for (let at = 0; at < projected.length; at += 2) {
      if (Number.isNaN(projected[at])) lines.push([]);
      else lines[lines.length - 1].push([projected[at], projected[at + 1]]);
    }
    return lines;
  };
  const load = loads.get(id, async (signal) => {
    const { lines, points } = projectToDegrees(shape);
    const dots = points.map((point) => [point]);
    return { lines: await project(lines, signal), points: (await project(dots, signal)).flat() };
  });
  return load.state === "failed" ? { lines: [], points: [] } : getLoadedValue(load);
}

/**
 * Returns a shape as it lies on the screen, in any view. In the native view the result is undefined until the worker
 * has projected the shape, and `onLoad` is then called.
 */
export function traceShape(session: Session, shape: MapShape, onLoad: () => void): TracedShape | undefined {
  const { viewport } = session;
  if (viewport instanceof ProjectedViewport) return traceInProjection(shape, viewport);
  if (viewport.surface === "globe") return traceOnGlobe(projectToDegrees(shape), viewport as GlobeViewport);
  const flat = viewport.surface === "native" ? projectToNative(session, shape, onLoad) : projectToMercator(shape);
  return flat && traceOnFlatMap(flat, viewport as FlatViewport);
}

function paintShape(context: CanvasRenderingContext2D, shape: MapShape, { path, area, dots }: TracedShape): void {
  const { color, isFilled, isFaint, label } = shape;
  const setStyle = (style: Partial<CanvasRenderingContext2D>): CanvasRenderingContext2D =>
    Object.assign(context, style);
  if (isFilled) setStyle({ fillStyle: color, globalAlpha: isFaint ? 0.05 : 0.14 }).fill(area, "evenodd");
  setStyle({ globalAlpha: isFaint ? 0.6 : 1, lineJoin: "round", font: "600 12px Inter, system-ui, sans-serif" });
  if (!isFaint) setStyle({ strokeStyle: HALO, lineWidth: 4 }).stroke(path);
  setStyle({ strokeStyle: color, lineWidth: isFaint ? 1 : 2 }).stroke(path);
  for (const [x, y] of dots) {
    context.beginPath();
    context.arc(x, y, DOT_RADIUS, 0, 2 * Math.PI);
    setStyle({ strokeStyle: HALO, lineWidth: 4, fillStyle: color }).stroke();
    context.fill();
    if (!label) continue;
    context.strokeText(label, x + DOT_RADIUS + 4, y - DOT_RADIUS);
    setStyle({ fillStyle: "#18212b" }).fillText(label, x + DOT_RADIUS + 4, y - DOT_RADIUS);
  }
}

class ShapeOverlay {
  readonly canvas = Object.assign(document.createElement("canvas"), { className: "shapes" });
  readonly shapes = new Map<string, readonly MapShape[]>();
  readonly #session: Session;
  #isScheduled = false;

  constructor(session: Session) {
    this.#session = session;
  }

  update(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    requestAnimationFrame(() => {
      this.#isScheduled = false;
      this.#paint();
    });
  }

  #paint(): void {
    const { viewport, view, layers } = this.#session;
    const shapes =
      !readKey(view, "ui") || layers.base.info?.isOnEarth === false ? [] : [...this.shapes.values()].flat();
    this.canvas.hidden = shapes.length === 0 || viewport.size.width * viewport.size.height === 0;
    if (this.canvas.hidden) return;
    const pixelRatio = getPixelRatio(viewport.size);
    this.canvas.width = Math.round(viewport.size.width * pixelRatio);
    this.canvas.height = Math.round(viewport.size.height * pixelRatio);
    const context = this.canvas.getContext("2d") as CanvasRenderingContext2D;
    context.scale(pixelRatio, pixelRatio);
    for (const shape of shapes) {
      const traced = traceShape(this.#session, shape, () => this.update());
      if (traced) paintShape(context, shape, traced);
    }
  }
}

const overlays = new WeakMap<Session, ShapeOverlay>();

/** Draws shapes over the map, on any surface, in place of those that the same `owner` gave before. */
export function showShapes(session: Session, owner: string, shapes: readonly MapShape[]): void {
  const overlay = overlays.get(session) ?? new ShapeOverlay(session);
  if (!overlays.has(session)) session.canvases.addOverlay(overlay);
  overlays.set(session, overlay);
  overlay.shapes.set(owner, shapes);
  overlay.update();
}
