import { setTimeout as sleep } from "node:timers/promises";
import { cube } from "../support/datasets.mjs";
import { printFirstViews, VIEWS, viewer, withHosts } from "../support/first-view.mjs";
import { greyOf, timeChange } from "../support/in-browser.mjs";
import { floorOf, trafficOf } from "../support/link.mjs";
import { pictureCheck } from "../support/pictures.mjs";
import { bestPeer, compete, kilobytes, median, ours, printTable, spread, target, whole } from "../support/tables.mjs";

/** Far apart and in no order, so that nothing can have fetched them ahead. */
const JUMPS = [30, 10, 40, 20, 45];
const OTHER_RANGE = [250, 300];
const REST_MS = 200;

export function run(options) {
  const [data, task] = [cube(), VIEWS.cube];
  const checks = new Map(JUMPS.map((step) => [step, pictureCheck(data, { ...task, step })]));
  const restyled = pictureCheck(data, { ...task, step: JUMPS.at(-1), range: OTHER_RANGE });

  return withHosts(async (link) => {
    async function timed(page, change, argument, check) {
      await sleep(REST_MS);
      await link.take();
      const ms = await timeChange(page, change, argument);
      const traffic = trafficOf((await link.take()).filter(({ host }) => host === "data"));
      check(await greyOf(page));
      return { ms, ...traffic };
    }

    async function jumps(page, prefix) {
      const all = [];
      for (const step of JUMPS) all.push(await timed(page, (to) => window.goTo(to), step, checks.get(step)));
      const of = (key) => all.map((one) => one[key]);
      return {
        [`${prefix}Ms`]: median(of("ms")),
        [`${prefix}Bytes`]: median(of("bytes")),
        [`${prefix}Requests`]: Math.max(...of("requests")),
      };
    }

    // zarr-layer does not tell when a step that takes no request is done.
    const steps =
      (goesBack) =>
      async ({ page }) => {
        const fresh = await jumps(page, "step");
        const again = goesBack && (await jumps(page, "again"));
        const { ms, requests } = await timed(page, (range) => window.stretch(range), OTHER_RANGE, restyled);
        return { ...fresh, ...again, restyleMs: ms, restyleRequests: requests };
      };

    const rows = await compete(
      {
        rasterlens: viewer(link, { data, task, next: steps(true) }),
        "zarr-layer": viewer(link, { peer: "zarr-layer", data, task, next: steps(false) }),
      },
      options,
    );
    printFirstViews("First view of the cube", rows);
    const columns = {
      "": ({ name }) => name,
      "New step, ms": (row) => spread(row, "stepMs"),
      "Floor, ms": ({ stepBytes }) => whole(floorOf(1, stepBytes)),
      Requests: ({ stepRequests }) => stepRequests,
      KB: ({ stepBytes }) => kilobytes(stepBytes),
      "Step seen before, ms": (row) => (row.againMs ? spread(row, "againMs") : ""),
      "Restyle, ms": (row) => spread(row, "restyleMs"),
    };
    printTable("Time steps", columns, rows);
    const own = ours(rows) ?? {};
    const step = bestPeer(rows, "stepMs");
    return [
      target("Complete first view, Zarr cube", own.ms / bestPeer(rows), "≤ 0.75", "× zarr-layer"),
      target("Long tasks to the cube", own.longTasksMs / bestPeer(rows, "longTasksMs"), "≤ 0.5", "× zarr-layer"),
      target("JavaScript to the cube, workers included", own.codeBytes / 1000, "≤ 200", "KB gzipped"),
      target("A time step, not buffered", own.stepMs / step, "≤ 0.7", "× zarr-layer"),
      target("The same", own.stepMs / floorOf(1, own.stepBytes), "≤ 1.2", "× the floor"),
      target("A time step, buffered", own.againMs / step, "≤ 0.1", "× zarr-layer's step"),
      target("A restyle", own.restyleMs / step, "≤ 0.1", "× zarr-layer's step"),
      target("Either of those", own.againRequests + own.restyleRequests, "≤ 0", "requests"),
    ];
  });
}
