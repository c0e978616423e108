import type { Label } from "../../model/dimension.js";
import { readLabelsAt } from "../../model/labels.js";
import type { JobContext } from "./job-context.js";

/** Reads the labels at some indices of one of the variable's dimensions. */
export async function runLabelJob(
  { axis, indices }: { axis: number; indices: readonly number[] },
  { getRaster, signal }: JobContext,
): Promise<Label[]> {
  return readLabelsAt(await getRaster(), axis, indices, signal);
}
