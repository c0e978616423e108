import { MESH_ROW } from "../../../model/dimension.js";
import { RasterLensError } from "../../../model/error.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { Contour, ContourLevels } from "../../../worker/overlays/contour-job.js";
import type { Scene } from "../../layers/scene.js";
import { hasRanges } from "../../layers/style.js";
import type { DisplayUnit } from "../../style/display-unit.js";
import type { LayerContext } from "../layer-context.js";
import { ScreenLoads, type ScreenResult, type ScreenTask } from "../screen-loads.js";
import { type ContourChoice, chooseRoundLevels, isRoundLevel, parseContourChoice, toContourLevels } from "./levels.js";

/** The contours of the slice that a layer shows. */
export interface ContourDrawing {
  readonly result: ScreenResult<readonly Contour[]>;
  /** The unit of the labels. */
  readonly unit: DisplayUnit;
}

/** Returns the levels for a scene, or undefined while they wait for the range of its colours. */
function chooseLevels(choice: ContourChoice, scene: Scene, { layer }: LayerContext): ContourLevels | undefined {
  if (choice !== "on") return toContourLevels(choice, scene.unit);
  // On a stepped scale, the lines are the edges of the classes, if those make short labels.
  const { breaks } = scene.coloring;
  if (breaks?.every((edge) => isRoundLevel(edge, scene.unit))) return breaks;
  const range = (scene.ranges ?? layer.buffer.getHeldStretch(scene))?.[0];
  return range && chooseRoundLevels(range, scene.unit, scene.coloring.isLog);
}

function createTask(choice: ContourChoice, scene: Scene, context: LayerContext): ScreenTask<Contour[]> | undefined {
  const levels = scene.channels.length === 1 ? chooseLevels(choice, scene, context) : undefined;
  if (!levels) return undefined;
  const [{ id, index }] = scene.planes;
  return {
    key: JSON.stringify([id, index, levels]),
    run: ({ contourLattice, key: nodesKey }, signal) =>
      runJob(context.reader, "contours", { id, index, levels, ...contourLattice, nodesKey }, { signal }),
  };
}

/** Keeps the contours of one layer in step with its slice and with the screen. */
export class LayerContours {
  drawing: ContourDrawing | undefined;
  readonly #loads: ScreenLoads<Contour[]>;

  constructor(onChange: () => void) {
    this.#loads = new ScreenLoads(onChange);
  }

  /** Updates `drawing`, and returns whether it is final. Throws if the contours cannot be drawn. */
  update(context: LayerContext): boolean {
    const { layer, scene, comingScenes, screen } = context;
    const text = layer.view.contours ?? "off";
    this.drawing = undefined;
    if (text === "off") {
      this.clear();
      return true;
    }
    const choice = parseContourChoice(text);
    if (scene.channels.length > 1)
      throw new RasterLensError("bad-selection", "They need a single band, and this picture has three.");
    if (choice === "on" && !hasRanges(scene.coloring))
      throw new RasterLensError("bad-selection", "These values are classes. Give an interval or levels.");
    if (scene.info.dims.some(({ name }) => name === MESH_ROW.name))
      context.notices.push(
        "This grid is unstructured, so its contours are drawn from a regular grid of like resolution.",
      );
    const task = createTask(choice, scene, context);
    const result = task && this.#loads.show(screen, task);
    for (const coming of comingScenes) {
      const comingTask = createTask(choice, coming, context);
      if (comingTask) this.#loads.request(screen, comingTask);
    }
    this.drawing = result && { result, unit: scene.unit };
    // A view with no data never gets a range, and has nothing to draw.
    return task ? result?.screen === screen : true;
  }

  clear(): void {
    this.#loads.clear();
    this.drawing = undefined;
  }
}
