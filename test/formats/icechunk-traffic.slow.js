import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { scratchFolder } from "../support/fixtures.js";
import { copyRepository } from "../support/icechunk.js";
import { gate, serve } from "../support/server.js";

/** A round of requests is answered once no more have come for this long. */
const QUIET_MS = 400;

const made = scratchFolder();
const host = await serve({ "/": made });
afterAll(() => host.close());

test.each([
  // The address itself, the entry point, the snapshot, the manifests, the coordinates and the chunk.
  ["history-v1", "cube", 6],
  ["history-v2", "cubes", 6],
  ["history-v2", "cube.icechunk", 5],
])("the first slice of %s, under the name %s, takes %i round trips", async (fixture, name, expected) => {
  copyRepository(fixture, join(made, name));
  let [rounds, round, timer] = [0, gate()];
  host.intercept = () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      rounds++;
      round.release();
      round = gate();
    }, QUIET_MS);
    return round.released;
  };
  await (await (await open(`${host.url}/${name}`)).variable()).read({ time: 0 });
  expect(rounds).toBe(expected);
});
