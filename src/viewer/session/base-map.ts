import type { NativeConverter } from "../../render/basemap/annotations/annotations.js";
import type { BasemapOptions } from "../../render/basemap/basemap.js";
import { runJob } from "../../worker/jobs/run-job.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import { toNativeRectangle } from "../../worker/tiles/tile.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { readKey, type ViewState } from "../state/view-state.js";
import type { CameraController } from "./camera.js";
import { computeMercatorZoom } from "./map-scale.js";

/** A base map of XYZ tiles in Web Mercator. */
export interface XyzBasemap {
  readonly template: string;
  readonly attribution: string;
  /** The URL that the attribution links to. Only a built-in base map has one, so a permalink cannot plant a link. */
  readonly terms?: string;
}

/** With `labels=auto`, places are named from this zoom on. Further out, the coasts say where the map is. */
const AUTO_LABELS_ZOOM = 4;

const OPEN_STREET_MAP: XyzBasemap = {
  template: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  attribution: "© OpenStreetMap contributors",
  terms: "https://www.openstreetmap.org/copyright",
};

/** Returns the XYZ base map that a view has chosen, if any. */
export function findXyzBasemap({ basemap, attribution }: ViewState): XyzBasemap | undefined {
  if (basemap === "osm") return OPEN_STREET_MAP;
  const host = /^https?:\/\/([^/?#@]+)\/(?=.*\{z\})(?=.*\{x\})(?=.*\{-?y\})/.exec(basemap ?? "")?.[1];
  return basemap && host ? { template: basemap, attribution: attribution ?? `Base map from ${host}` } : undefined;
}

/**
 * Returns what to draw under and over the data: XYZ tiles or outlines, and the footprint of data that is too costly to
 * show whole. It adds a notice if the view's base map cannot be used.
 */
export function chooseBasemap(
  view: ViewState,
  { viewport, overBudgetBytes, labels }: CameraController,
  info: VariableInfo | undefined,
  reader: ReaderClient,
  notices: string[],
): BasemapOptions {
  const chosen = findXyzBasemap(view);
  const xyzTemplate = viewport.surface === "mercator" ? chosen?.template : undefined;
  if (chosen && !xyzTemplate) notices.push("The base map is in Web Mercator, so it is not shown in this view.");
  if (!chosen && !["none", "outlines"].includes(readKey(view, "basemap"))) {
    notices.push("basemap is not none, osm or a URL with {z}, {x} and {y} in it, so it is ignored.");
  }
  const isNative = viewport.surface === "native";
  const isOnEarth = info?.isOnEarth ?? !isNative;
  const hasOutlines = view.basemap !== "none" && !xyzTemplate && isOnEarth;
  const zoom = computeMercatorZoom(viewport, info);
  const graticule = readKey(view, "graticule", notices);
  const hasNames = isOnEarth && (labels === "on" || (labels === "auto" && hasOutlines && zoom >= AUTO_LABELS_ZOOM));
  // A graticule holds for any body whose coordinates are known.
  const hasGraticule = graticule !== "off" && (isOnEarth || Boolean(info?.radius));
  const convert: NativeConverter["convert"] = (points, to, signal) =>
    runJob(reader, "nativePoints", { points, to }, { variable: info?.id, signal });
  return {
    xyzTemplate,
    outlineZoom: hasOutlines ? zoom : undefined,
    annotations:
      hasNames || hasGraticule
        ? {
            zoom,
            hasNames,
            graticule: hasGraticule ? graticule : undefined,
            controls: ".panels :is(.card:not(.readout), .scale, .credit)",
            isAwaited: hasGraticule || labels === "on",
            native: isNative && info ? { key: info.id, convert } : undefined,
          }
        : undefined,
    native:
      isNative && info
        ? { key: info.id, project: (degrees, signal) => reader.call("projectLines", signal, info.id, degrees) }
        : undefined,
    footprint:
      overBudgetBytes && info && readKey(view, "ui")
        ? { bounds: info.footprint, native: toNativeRectangle(info.box) }
        : undefined,
  };
}
