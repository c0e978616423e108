import { readZones, type ZoneCollection } from "../../analysis/zonal/geometry/geojson.js";
import { type PointCollection, readPoints } from "../../analysis/zonal/geometry/points.js";
import type { CrsDefinition } from "../../crs/definition.js";
import { MissingKeysError } from "../../vector/layer.js";
import type { VectorOptions } from "../../vector/read-vector.js";
import type { OpenRequest } from "../opened-source.js";
import type { JobContext } from "./job-context.js";

/** What the user has to say before a file can be read, such as which of its layers is meant. */
export type VectorQuestion = Pick<MissingKeysError, "problem" | "keys" | "choices">;

/** What a file holds, or else a question about it. An error would reach the page without its keys and its choices. */
export type VectorReply<Content> = { readonly content?: Content; readonly question?: VectorQuestion };

/** A vector source, and the property that names its features. */
export interface VectorInput extends Pick<OpenRequest, "headers" | "s3Access" | "plugins"> {
  readonly source: unknown;
  readonly nameBy?: string;
}

/** Zones as plain data, which can cross between threads. */
export type PlainZones = Omit<ZoneCollection, "crs"> & { readonly crsDefinition?: CrsDefinition };

async function prepareToRead({ headers, s3Access, plugins }: VectorInput, context: JobContext): Promise<VectorOptions> {
  // A plugin may add the source's protocol.
  if (plugins.length > 0) await (await import("../plugins.js")).loadPlugins(plugins);
  return { sourceOptions: { ...context.sourceOptions, ...s3Access, headers }, signal: context.signal };
}

async function toReply<Content>(reading: Promise<Content>): Promise<VectorReply<Content>> {
  try {
    return { content: await reading };
  } catch (error) {
    if (!(error instanceof MissingKeysError)) throw error;
    return { question: { problem: error.problem, keys: error.keys, choices: error.choices } };
  }
}

/** Reads a file's zones, for the page to draw and to ask for the statistics of. */
export async function runZonesJob(input: VectorInput, context: JobContext): Promise<VectorReply<PlainZones>> {
  const reading = readZones(input.source, input.nameBy, await prepareToRead(input, context));
  return toReply(reading.then(({ crs, ...rest }) => ({ ...rest, crsDefinition: crs?.definition })));
}

/** Reads the names and the WGS 84 positions of a file's points. */
export async function runPointsJob(input: VectorInput, context: JobContext): Promise<VectorReply<PointCollection>> {
  return toReply(readPoints(input.source, input.nameBy, await prepareToRead(input, context)));
}
