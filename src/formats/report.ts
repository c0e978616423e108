import type { DataType } from "../model/data-type.js";
import type { FormatDetails } from "../model/details.js";
import { type Dimension, findAxisByRole, isSpatial, type Label, omitMeshRow } from "../model/dimension.js";
import { hasCode } from "../model/error.js";
import type { Bounds } from "../model/grid.js";
import { readCheapLabels } from "../model/labels.js";
import type { Raster } from "../model/raster.js";

/** Everything that the viewer's Info panel and `rasterlens info` say about a variable. */
export interface VariableReport extends Omit<FormatDetails, "attributes"> {
  readonly name: string;
  readonly dataType: DataType;
  readonly units?: string;
  /** The dimensions. All but x and y have their first and last labels, if those can be read. */
  readonly dims: readonly (Dimension & { readonly first?: Label; readonly last?: Label })[];
  readonly levels: readonly { readonly shape: readonly number[]; readonly blockShape: readonly number[] }[];
  readonly crs?: string;
  /** The bounds, in degrees. */
  readonly bounds?: Bounds;
  /** The width and the height of a cell, in the coordinate system's own unit, which is `cellUnit`. */
  readonly cellSize?: readonly [number, number];
  readonly cellUnit?: string;
  readonly scale: number;
  readonly offset: number;
  readonly attributes: Readonly<Record<string, string>>;
  readonly notices: readonly string[];
}

/** Returns the report on a raster. It reads labels and metadata, but none of the raster's values. */
export async function createReport(raster: Raster, signal?: AbortSignal): Promise<VariableReport> {
  const { name, units, dims, levels, notices } = raster;
  const { grid, values } = levels[0];
  const labelledDims = dims.map(async (dim, axis) => {
    const ignoreUnreadable = (error: unknown): Label[] | Promise<never> =>
      hasCode(error, "unsupported", "corrupt", "limit") ? [] : Promise.reject(error);
    const labels = isSpatial(dim) ? [] : await readCheapLabels(raster, axis, signal).catch(ignoreUnreadable);
    return { ...dim, first: labels[0], last: labels.at(-1) };
  });
  const { attributes = [], ...details } = (await raster.details?.(signal)) ?? { format: "other", codecs: [] };
  const { scale, offset } = raster.encodingAt(dims.map(() => 0));
  const { isComplete: _, ...bounds } = grid?.footprint() ?? {};
  const edgeLengths = grid?.nativeSpace.edgeLengths;
  return {
    name,
    dataType: values.dataType,
    units,
    dims: omitMeshRow(await Promise.all(labelledDims), dims),
    levels: levels.map(({ values: { shape, blockShape } }) => ({
      shape: omitMeshRow(shape, dims),
      blockShape: omitMeshRow(blockShape, dims),
    })),
    crs: grid?.crsName,
    bounds: grid && (bounds as Bounds),
    cellSize: edgeLengths && [
      edgeLengths[0] / dims[findAxisByRole(dims, "x")].size,
      edgeLengths[1] / dims[findAxisByRole(dims, "y")].size,
    ],
    cellUnit: grid?.nativeSpace.unit,
    scale,
    offset,
    ...details,
    attributes: Object.fromEntries(attributes),
    notices,
  };
}

/** Returns a report's plain facts, as the rows of a table. */
export function listReportFacts(report: VariableReport): [name: string, text: string][] {
  const { format, dataType, units, dims, levels, crs, bounds, cellSize, cellUnit, scale, offset, codecs } = report;
  const round = (value: number): number => Number(value.toPrecision(7));
  const describeDimension = ({ size, first, last }: VariableReport["dims"][number]): string => {
    const ends = [...new Set([first, last])].map((label) => String(label).replace("T00:00:00Z", ""));
    // Labels that only count from 1, as band numbers do, say no more than the size.
    return first === undefined || (first === 1 && last === size) ? String(size) : `${size} (${ends.join(" to ")})`;
  };
  const describePlane = (shape: readonly number[]): string =>
    ["x", "y"].flatMap((role) => shape[dims.findIndex((dim) => dim.role === role)] ?? []).join(" × ");
  const facts: [string, string | false | undefined][] = [
    ["Format", format],
    ["Snapshot", report.commit && `${report.commit.id}\n${report.commit.date}\n${report.commit.message}`],
    ["Type", dataType],
    ["Units", units],
    ["Scaling", (scale !== 1 || offset !== 0) && `× ${scale} ${offset < 0 ? "−" : "+"} ${Math.abs(offset)}`],
    ["Dimensions", dims.map((dim) => `${dim.name}: ${describeDimension(dim)}`).join("\n")],
    ["CRS", crs ?? "none"],
    ["Cell", cellSize && `${cellSize.map(round).join(" × ")} ${cellUnit}`],
    [
      "Bounds",
      bounds &&
        `${round(bounds.west)} to ${round(bounds.east)}° E\n${round(bounds.south)} to ${round(bounds.north)}° N`,
    ],
    ["Blocks", levels[0].blockShape.join(" × ")],
    ["Codecs", codecs.join(", ")],
    ["Levels", levels.length > 1 ? levels.map(({ shape }) => describePlane(shape)).join("\n") : "1"],
  ];
  return facts.filter((fact): fact is [string, string] => Boolean(fact[1]));
}

/** Returns whether a source is cloud-optimised, in words, or undefined if its format cannot judge that. */
export function describeOptimisation({ findings }: VariableReport): string | undefined {
  return findings && (findings.length === 0 ? "Cloud-optimised" : "Not fully cloud-optimised");
}
