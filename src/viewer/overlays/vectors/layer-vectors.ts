import { RasterLensError } from "../../../model/error.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { ScreenVectors, VectorSlices } from "../../../worker/overlays/vector-jobs.js";
import type { Scene } from "../../layers/scene.js";
import { readKey } from "../../state/view-state.js";
import type { DisplayUnit } from "../../style/display-unit.js";
import { formatLabel } from "../../ui/format.js";
import type { LayerContext } from "../layer-context.js";
import { DIRECTION_STEP, VECTOR_SPACING } from "../map-screen.js";
import { ScreenLoads, type ScreenResult, type ScreenTask } from "../screen-loads.js";
import {
  listOwnDimensions,
  loadComponents,
  type OwnDimension,
  sliceComponent,
  type VectorComponent,
} from "./components.js";
import { chooseKeySpeed, chooseSpeedUnit } from "./speeds.js";

/** What a layer's vectors are, whether or not they have arrived. */
export interface VectorDescription {
  readonly slices: VectorSlices;
  /** The names of the components, and the labels of any slice that the layer's own legend does not give. */
  readonly title: string;
  readonly ownDimensions: readonly OwnDimension[];
  readonly unit: DisplayUnit;
  /** The physical speed of the key arrow. It is undefined until there have been vectors in view. */
  readonly keySpeed: number | undefined;
  readonly style: "arrows" | "streaks";
}

/** The vectors of the slice that a layer shows. */
export interface VectorDrawing {
  readonly result: ScreenResult<ScreenVectors>;
  readonly keySpeed: number;
}

const ASSUMED_AXES = {
  earth: "to point east and north. If they follow the grid's x and y, set vectoraxes=grid",
  grid: "to follow the grid's x and y, since they are staggered. If they point east and north, set vectoraxes=earth",
};

function sliceVectors(components: readonly VectorComponent[], scene: Scene, context: LayerContext): VectorSlices {
  const { view } = context.layer;
  return {
    components: components.map((component) => sliceComponent(component, scene, view.vectorslice)),
    axes: readKey(view, "vectoraxes"),
  };
}

function createTask(slices: VectorSlices, { reader, budgetBytes }: LayerContext): ScreenTask<ScreenVectors> {
  const spacing = VECTOR_SPACING / DIRECTION_STEP;
  return {
    key: JSON.stringify([slices, budgetBytes]),
    run: ({ vectorLattice: { nodes }, key: nodesKey }, signal) =>
      runJob(reader, "vectors", { ...slices, nodes, nodesKey, spacing, budgetBytes }, { signal }),
  };
}

/** Keeps the vectors of one layer in step with its slice and with the screen. */
export class LayerVectors {
  description: VectorDescription | undefined;
  drawing: VectorDrawing | undefined;
  readonly #loads: ScreenLoads<ScreenVectors>;
  readonly #keySpeeds: Map<string, number>;

  /**
   * `keySpeeds` holds the automatic speeds of the key arrow. The layers share it, so that one length stands for one speed
   * at every date and on both sides of a swipe.
   */
  constructor(onChange: () => void, keySpeeds: Map<string, number>) {
    this.#loads = new ScreenLoads(onChange);
    this.#keySpeeds = keySpeeds;
  }

  /** Updates `description` and `drawing`, and returns whether they are final. Throws if the vectors cannot be drawn. */
  update(context: LayerContext): boolean {
    const { layer, scene, screen, notices } = context;
    const { view } = layer;
    const text = view.vectors ?? "off";
    this.description = this.drawing = undefined;
    if (text === "off") {
      this.clear();
      return true;
    }
    // The keys no longer describe the picture on the map while another reduction of it loads.
    const isCurrent = layer.loader.info && layer.loader.info.derivation === scene.info.derivation;
    const components = isCurrent ? loadComponents(layer, text) : undefined;
    if (!components) return false;
    const [u, v] = components.map(({ info }) => chooseSpeedUnit(info, view.units));
    if (u.label !== v.label || u.scale !== v.scale) {
      const units = components.map(({ info }) => `"${info.units ?? ""}"`).join(" and ");
      throw new RasterLensError("bad-selection", `The components have different units, ${units}.`);
    }
    const slices = sliceVectors(components, scene, context);
    const result = this.#loads.show(screen, createTask(slices, context));
    this.#prefetch(components, context);

    const names = slices.components.map(({ name }) => name).join(", ");
    const ownDimensions = listOwnDimensions(components[0], scene, view.vectorslice);
    const title = [names, ...ownDimensions.map(({ info, axis, index }) => formatLabel(info, axis, index))].join(" · ");
    const keySpeed = readKey(view, "vectorscale", notices) ?? this.#holdKeySpeed(components[0], slices, u, result);
    this.description = {
      slices,
      title,
      ownDimensions,
      unit: u,
      keySpeed,
      style: readKey(view, "vectorstyle", notices),
    };
    this.drawing = result && keySpeed ? { result, keySpeed } : undefined;
    readKey(view, "vectoraxes", notices);
    if (result?.value.assumedAxes) {
      const assumption = ASSUMED_AXES[result.value.assumedAxes];
      notices.push(`The file does not say what ${names} point along. They are taken ${assumption}.`);
    }
    if (scene.info.radius === 0)
      notices.push(`This data is not georeferenced, so ${names} are taken to point to the right and up.`);
    return result?.screen === screen;
  }

  clear(): void {
    this.#loads.clear();
    this.description = this.drawing = undefined;
  }

  #prefetch(components: readonly VectorComponent[], context: LayerContext): void {
    try {
      for (const scene of context.comingScenes)
        this.#loads.request(context.screen, createTask(sliceVectors(components, scene, context), context));
    } catch {
      // The error is reported when that slice is on the map.
    }
  }

  /** Returns the speed that the first view of these components gave. Each vertical level has its own, as for colours. */
  #holdKeySpeed(
    { info }: VectorComponent,
    { components }: VectorSlices,
    unit: DisplayUnit,
    result: ScreenResult<ScreenVectors> | undefined,
  ): number | undefined {
    const levels = components[0].index.filter((_, axis) => info.dims[axis].role !== "time");
    const key = JSON.stringify([components.map(({ name }) => name), info.derivation, unit, levels]);
    const speed = this.#keySpeeds.get(key) ?? (result && chooseKeySpeed(result.value.vectors, unit));
    if (speed) this.#keySpeeds.set(key, speed);
    return speed;
  }
}
