import type { LinePoint } from "../../../analysis/series/great-circle.js";
import { toColumnName } from "../../../analysis/table/rows.js";
import type { Label } from "../../../model/dimension.js";
import type { Point } from "../../../model/grid.js";
import type { ValueRange } from "../../../render/raster/stretch.js";
import type { Transect } from "../../../worker/jobs/transect-job.js";
import { createNumberAxis, widenToCells } from "../../charts/axes.js";
import { createColorKey, createColorLookup, findClassColor } from "../../charts/layer-colors.js";
import type { Plot } from "../../charts/plot.js";
import { formatChannelNames } from "../../layers/legend.js";
import type { Scene } from "../../layers/scene.js";
import { hasRanges } from "../../layers/style.js";
import { pickChannelColor, pickLineColor } from "../shared/line-colors.js";
import { toPointLetter } from "../shared/points.js";
import { listSeriesAxes, type SeriesAxis, toChartAxis } from "../shared/series-axis.js";
import { addShownColumn, formatClass, formatShortName, plotValues } from "../shared/values.js";

/** A line that is shorter than this many metres is measured in metres, and any other in kilometres. */
const SHORT_LINE_METRES = 5000;
const MAX_KEYED_CLASSES = 16;

/** A transect of each channel of a scene, with what it was read along. */
export interface SceneTransect {
  readonly scene: Scene;
  readonly seriesAxis: SeriesAxis;
  readonly vertices: readonly Point[];
  readonly channels: readonly Transect[];
  /** The revision of the query that read it. */
  readonly revision: number;
}

/** Returns the unit in which distances along a line are shown. */
export function chooseDistanceUnit(points: readonly LinePoint[]): { label: string; metres: number } {
  return points[points.length - 1].distance < SHORT_LINE_METRES
    ? { label: "m", metres: 1 }
    : { label: "km", metres: 1000 };
}

/** Returns the axis of distance, with each vertex's letter at its place. */
function plotDistance({ vertices, channels: [{ points }] }: SceneTransect): Pick<Plot, "steps" | "landmarks"> {
  const { label, metres } = chooseDistanceUnit(points);
  const positions = points.map(({ distance }) => distance / metres);
  let step = 0;
  const landmarks = vertices.map((vertex, at) => {
    step = Math.max(
      step,
      points.findIndex(({ lonLat }, other) => other >= step && String(lonLat) === String(vertex)),
    );
    return { value: positions[step], text: toPointLetter(at) };
  });
  return { steps: createNumberAxis(`Distance (${label})`, positions), landmarks };
}

/** Returns the plot of a profile or a section, or undefined while its labels or the layer's range are unknown. */
export function plotTransect(transect: SceneTransect, ranges: readonly ValueRange[] | undefined): Plot | undefined {
  const { scene, seriesAxis, channels } = transect;
  if (seriesAxis.axis < 0) {
    const names = channels.length > 1 ? formatChannelNames(scene) : [];
    const lines = channels.map(({ values }, at) => ({
      name: names[at] ?? "",
      color: channels.length > 1 ? pickChannelColor(at) : pickLineColor(0),
      values: [...values],
    }));
    return { ...plotDistance(transect), ...plotValues(scene, lines) };
  }
  const rows = toChartAxis(seriesAxis, scene.info, true);
  if (!rows || (!ranges && hasRanges(scene.coloring))) return undefined;
  const findColor = createColorLookup(scene, ranges ?? []);
  const pointCount = channels[0].points.length;
  // A section of a composite along its bands has one channel, which is drawn in grey.
  const planes = scene.channels.map((_, at) => (channels[at] ?? channels[0]).values);
  const listSwatches = () =>
    [...new Set(channels[0].values)]
      .filter(Number.isFinite)
      .sort((a, b) => a - b)
      .slice(0, MAX_KEYED_CLASSES)
      .map((value) => ({ color: findClassColor(scene, value), text: formatClass(scene, value) }));
  return {
    ...plotDistance(transect),
    across: widenToCells(rows),
    cells: { rows, getColor: (step, row) => findColor(planes.map((values) => values[row * pointCount + step])) },
    key: createColorKey(scene, ranges ?? [], formatShortName(scene), listSwatches),
  };
}

/** Returns each class of a profile, with its share of the part of the line that has data. */
export function listSharesAlongLine({ points, values }: Transect): [value: number, share: number][] {
  const lengths = new Map<number, number>();
  for (const [at, value] of values.entries()) {
    const length = (points[at + 1] ?? points[at]).distance - (points[at - 1] ?? points[at]).distance;
    if (!Number.isNaN(value)) lengths.set(value, length + (lengths.get(value) ?? 0));
  }
  const total = [...lengths.values()].reduce((sum, length) => sum + length, 0);
  return Array.from(lengths, ([value, length]) => [value, length / total]);
}

/** Returns the lines of a CSV for one channel: one for each point and slice, with the columns of a point series. */
export function toCsvRecords({ scene, seriesAxis, channels }: SceneTransect, channel: number): object[] {
  const { info, unit, planes, bands } = scene;
  const [{ points, values }, { index }] = [channels[channel], planes[bands.length > 0 ? channel : 0]];
  const getLabels = (row: number): [string, Label | undefined][] =>
    listSeriesAxes(info).map((axis) => [
      toColumnName(info.dims[axis].name, "series"),
      info.labels[axis][axis === seriesAxis.axis ? seriesAxis.span[0] + row : index[axis]],
    ]);
  const labelsByRow = Array.from({ length: values.length / points.length }, (_, row) =>
    Object.fromEntries(getLabels(row)),
  );
  const variable = bands.length === 0 ? { variable: scene.channels[channel].name } : {};
  return points.flatMap(({ distance, lonLat: [lon, lat] }, step) =>
    labelsByRow.map((labels, row) => {
      const place = { distance_km: Number((distance / 1000).toFixed(6)), lon, lat };
      return addShownColumn(
        { ...variable, ...place, ...labels, value: values[row * points.length + step] },
        "value",
        unit,
      );
    }),
  );
}
