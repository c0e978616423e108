import type { TypedArray } from "../../model/data-type.js";
import { type DecodeJob, decodeBlock } from "../decode.js";
import { type ThreadTask, trimView } from "./task.js";

/** Decodes one block. */
export const decodeTask: ThreadTask<{ job: DecodeJob; bytes: Uint8Array }, TypedArray> = {
  name: "decode",
  run: ({ job, bytes }) => decodeBlock(job, bytes),
  pack: ({ job, bytes }) => ({ job, bytes: trimView(bytes) }),
};
