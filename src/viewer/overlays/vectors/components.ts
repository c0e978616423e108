// Finds the two variables or bands that the key `vectors` names, and their slices that go with the layer's.

import { type Dimension, findAxisByRole, isSpatial } from "../../../model/dimension.js";
import { RasterLensError } from "../../../model/error.js";
import type { ComponentSlice } from "../../../worker/overlays/vector-jobs.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { parseBands } from "../../layers/bands.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";
import { formatBand, formatLabel } from "../../ui/format.js";

/** One component of a vector: a variable, or one band of it. */
export interface VectorComponent {
  /** The variable, which is reduced if the layer is. */
  readonly info: VariableInfo;
  readonly stored: VariableInfo;
  readonly band?: number;
}

/** A dimension of the components that the layer lacks, with the index that the key `vectorslice` chooses. */
export interface OwnDimension {
  readonly info: VariableInfo;
  readonly axis: number;
  readonly index: number;
}

function refuse(message: string): never {
  throw new RasterLensError("bad-selection", message);
}

/** Loads a variable of the layer's source, with the layer's reduction. Returns undefined until it is there. */
function loadComponent({ loader, view }: MapLayer, name: string | undefined): VectorComponent | undefined {
  const [stored, info] = [undefined, view.reduce].map((reduce) => {
    const load = loader.loadVariable({ var: name, reduce });
    if (load.state === "failed") throw load.error;
    return load.state === "done" ? load.value : undefined;
  });
  return stored && info && { stored, info };
}

/** Returns the components that a layer's key `vectors` names, or undefined while they load. Throws if there are none. */
export function loadComponents(layer: MapLayer, text: string): VectorComponent[] | undefined {
  const { view, loader } = layer;
  const words = text.split(",").map((word) => word.trim());
  if (words.length !== 2 || words.includes("")) refuse(`vectors=${text} does not name two variables or bands, as U,V.`);
  if (view.reduce !== undefined && !/^(mean|sum|diff):/.test(view.reduce))
    refuse("Only a mean, a sum or a difference of two components is still a vector.");
  const own = loadComponent(layer, view.var);
  const bandAxis = own ? findAxisByRole(own.info.dims, "band") : -1;
  const components = words.map((word) => {
    if (loader.names.includes(word)) return loadComponent(layer, word);
    const isBand = /^\d+$/.test(word) || own?.info.labels[bandAxis]?.some((label) => isSameName(label, word));
    if (!own || bandAxis < 0 || !isBand) return own && loadComponent(layer, word);
    const { size } = own.info.dims[bandAxis];
    if (Number(word) < 1 || Number(word) > size) refuse(`There is no band ${word}. The bands go from 1 to ${size}.`);
    return { ...own, band: parseBands(word, own.info)[0] };
  });
  return components.every((component) => component !== undefined) ? components : undefined;
}

function isSameName(label: unknown, word: string): boolean {
  return String(label).toLowerCase() === word.toLowerCase();
}

/** Returns the name of a component's band, or else that of its variable. */
function nameComponent({ stored, info, band }: VectorComponent): string {
  return band === undefined ? stored.name : formatBand(info, findAxisByRole(info.dims, "band"), band);
}

/**
 * Returns the scene's axis for one of a component's, or -1. It has the same name, or is also time, or has the same
 * vertical levels, as NEMO's deptht and depthu do.
 */
function findSharedAxis({ info }: Scene, component: VariableInfo, axis: number): number {
  const { name, role } = component.dims[axis];
  const named = info.dims.findIndex((dim) => dim.name === name);
  if (named >= 0) return named;
  const alike = findAxisByRole(info.dims, role);
  const hasSameLevels = role === "vertical" && String(info.labels[alike]) === String(component.labels[axis]);
  return role === "time" || hasSameLevels ? alike : -1;
}

/** Throws if a component has only one date, and the scene has another. */
function checkSingleDate(component: VariableInfo, { info, index }: Scene): void {
  const dates = component.labels[findAxisByRole(component.dims, "time")] ?? [component.date];
  const axis = findAxisByRole(info.dims, "time");
  const shown = axis < 0 ? info.date : info.labels[axis][index[axis]];
  if (dates.length === 1 && dates[0] !== undefined && shown !== undefined && dates[0] !== shown)
    refuse(`"${component.name}" is for ${dates[0]}, and the layer shows ${shown}.`);
}

/** Returns the index along a component's axis that has the label of the scene's slice. A nearby one is never taken. */
function matchIndex(component: VariableInfo, axis: number, { info, index }: Scene, sceneAxis: number): number {
  const [own, others, at] = [component.labels[axis], info.labels[sceneAxis], index[sceneAxis]];
  // Labels that are read one at a time may be missing. The first and the last are always there.
  const isUnread = own[at] === undefined || others[at] === undefined;
  const hasSameEnds = own.length === others.length && own[0] === others[0] && own.at(-1) === others.at(-1);
  if (isUnread ? hasSameEnds : own[at] === others[at]) return at;
  const found = others[at] === undefined ? -1 : own.indexOf(others[at]);
  return found < 0 ? refuse(`"${component.name}" has no slice at ${formatLabel(info, sceneAxis, at)}.`) : found;
}

/** Returns the dimensions of a component, other than its bands, for which the scene gives no index. */
export function listOwnDimensions({ info, band }: VectorComponent, scene: Scene, chosen = ""): OwnDimension[] {
  const indices = chosen.split(",").map(Number);
  const isOwn = (dim: Dimension, axis: number): boolean =>
    !isSpatial(dim) &&
    dim.size > 1 &&
    (dim.role !== "band" || band === undefined) &&
    findSharedAxis(scene, info, axis) < 0;
  return info.dims.filter(isOwn).map((dim, at) => {
    const axis = info.dims.indexOf(dim);
    const dated = dim.role === "time" && !chosen ? info.labels[axis].indexOf(scene.info.date ?? "") : -1;
    const index = dated >= 0 ? dated : (indices[at] ?? 0);
    if (!Number.isInteger(index) || index < 0 || index >= dim.size)
      refuse(`vectorslice=${chosen} does not give an index from 0 to ${dim.size - 1} for "${dim.name}".`);
    return { info, axis, index };
  });
}

/** Returns the slice of a component that goes with a scene. `chosen` is the key `vectorslice`. */
export function sliceComponent(component: VectorComponent, scene: Scene, chosen?: string): ComponentSlice {
  const { info, stored, band } = component;
  if (info.isOnEarth !== scene.info.isOnEarth) refuse(`Only one of "${info.name}" and the layer is on the Earth.`);
  checkSingleDate(info, scene);
  const ownDimensions = listOwnDimensions(component, scene, chosen);
  const index = info.dims.map((dim, axis) => {
    if (isSpatial(dim)) return 0;
    if (dim.role === "band" && band !== undefined) return band;
    const sceneAxis = findSharedAxis(scene, info, axis);
    if (sceneAxis < 0) return ownDimensions.find((own) => own.axis === axis)?.index ?? 0;
    return dim.role === "band" ? (scene.bands[0] ?? 0) : matchIndex(info, axis, scene, sceneAxis);
  });
  return { id: info.id, storedId: stored.id, index, name: nameComponent(component) };
}
