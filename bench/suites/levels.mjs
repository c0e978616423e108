// One level out of a chunk like those of ARCO-ERA5, which holds 37 levels of 721 × 1440 float32 values.
import { statSync } from "node:fs";
import { join } from "node:path";
import { DATA, expected, levelsCube } from "../support/datasets.mjs";
import { LINKS } from "../support/link.mjs";
import { printReads, reading, withData } from "../support/node-reads.mjs";
import { compete, ours, target } from "../support/tables.mjs";

const TASK = { kind: "level", index: 20, isFresh: true };
/** A peer fetches the whole chunk in each run, so the runs are few, and on the fast link. */
const MAX_RUNS = 3;

export async function run(options) {
  const targets = [];
  for (const codec of ["Blosc", "uncompressed"]) {
    const data = levelsCube(codec.toLowerCase());
    const digest = expected("level", data, TASK);
    const rows = await withData((link) => {
      const by = (reader) => reading(link, reader, data, TASK, digest);
      const runs = Math.min(options.runs, MAX_RUNS);
      return compete({ rasterlens: by("rasterlens"), zarrita: by("zarrita") }, { ...options, runs });
    }, LINKS.fast);
    const title = `One level out of a 37-level ${codec} chunk`;
    printReads(`${title}, in a fresh process (${LINKS.fast.label})`, rows);
    const { size } = statSync(join(DATA, data, "t/0.0.0.0"));
    targets.push(target(title, ours(rows)?.chunkBytes / size, "≤ 0.1", "× the chunk's bytes"));
  }
  return targets;
}
