import { readZones, type ZoneCollection } from "../../analysis/zonal/geometry/geojson.js";
import { type PointCollection, readPoints } from "../../analysis/zonal/geometry/points.js";
import type { CrsDefinition } from "../../crs/definition.js";
import { MissingKeysError } from "../../vector/layer.js";
import type { VectorOptions } from "../../vector/read-vector.js";
import type { JobContext } from "./job-context.js";

/** What the user has to say before a file can be read, such as which of its layers is meant. */
export type VectorQuestion = Pick<MissingKeysError, "message" | "keys" | "choices">;

/** What a file holds, or else a question about it. An error would reach the page without its keys and its choices. */
export type VectorReply<Content> = { readonly content?: Content; readonly question?: VectorQuestion };

/** A vector source, and the property that names its features. */
export interface VectorInput {
  readonly source: unknown;
  readonly nameBy?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

/** Zones as plain data, which can cross between threads. */
export type PlainZones = Omit<ZoneCollection, "crs"> & { readonly crsDefinition?: CrsDefinition };

function toVectorOptions({ headers }: VectorInput, { sourceOptions, signal }: JobContext): VectorOptions {
  return { sourceOptions: { ...sourceOptions, headers }, signal };
}

async function toReply<Content>(reading: Promise<Content>): Promise<VectorReply<Content>> {
  try {
    return { content: await reading };
  } catch (error) {
    if (!(error instanceof MissingKeysError)) throw error;
    return { question: { message: error.message, keys: error.keys, choices: error.choices } };
  }
}

/** Reads a file's zones, for the page to draw and to ask for the statistics of. */
export function runZonesJob(input: VectorInput, context: JobContext): Promise<VectorReply<PlainZones>> {
  const reading = readZones(input.source, input.nameBy, toVectorOptions(input, context));
  return toReply(reading.then(({ crs, ...rest }) => ({ ...rest, crsDefinition: crs?.definition })));
}

/** Reads the names and the WGS 84 positions of a file's points. */
export function runPointsJob(input: VectorInput, context: JobContext): Promise<VectorReply<PointCollection>> {
  return toReply(readPoints(input.source, input.nameBy, toVectorOptions(input, context)));
}
