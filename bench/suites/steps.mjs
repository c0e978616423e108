// Stepping through the cube in time, and changing its colours.
import { setTimeout as sleep } from "node:timers/promises";
import { cube } from "../support/datasets.mjs";
import { VIEWS, viewer, withHosts } from "../support/first-view.mjs";
import { greyOf, timeChange } from "../support/in-browser.mjs";
import { floorOf, trafficOf } from "../support/link.mjs";
import { pictureCheck } from "../support/pictures.mjs";
import {
  bestPeer,
  compete,
  kilobytes,
  median,
  ours,
  printTable,
  ratio,
  spread,
  target,
  whole,
} from "../support/tables.mjs";

/** Far apart and in no order, so that nothing can have fetched them ahead. */
const JUMPS = [30, 10, 40, 20, 45];
const OTHER_RANGE = [250, 300];
const REST_MS = 200;

const countDataRequests = (log) => trafficOf(log.filter(({ host }) => host === "data"));

/** Returns a function that goes on from a first view of the cube, and times new steps, old steps and a restyle. */
function createStepper(link, checks, goesBack) {
  async function timed(page, change, argument) {
    await sleep(REST_MS);
    await link.take();
    const ms = await timeChange(page, change, argument);
    const traffic = countDataRequests(await link.take());
    checks.get(argument)(await greyOf(page));
    return { ms, ...traffic };
  }

  async function jump(page, prefix) {
    const all = [];
    for (const step of JUMPS) all.push(await timed(page, (to) => window.goTo(to), step));
    const list = (key) => all.map((one) => one[key]);
    return {
      [`${prefix}Ms`]: median(list("ms")),
      [`${prefix}Bytes`]: median(list("bytes")),
      [`${prefix}Requests`]: Math.max(...list("requests")),
    };
  }

  return async ({ page }) => {
    const fresh = await jump(page, "step");
    const again = goesBack && (await jump(page, "again"));
    const { ms, requests } = await timed(page, (range) => window.stretch(range), OTHER_RANGE);
    return { ...fresh, ...again, restyleMs: ms, restyleRequests: requests };
  };
}

export async function run(options) {
  const [data, task] = [cube(), VIEWS.cube];
  const checks = new Map(JUMPS.map((step) => [step, pictureCheck(data, { ...task, step })]));
  checks.set(OTHER_RANGE, pictureCheck(data, { ...task, step: JUMPS.at(-1), range: OTHER_RANGE }));
  const listContenders = (link) => ({
    rasterlens: viewer(link, { data, task, next: createStepper(link, checks, true) }),
    // zarr-layer does not tell when a step that takes no request is done.
    "zarr-layer": viewer(link, { page: "zarr-layer", data, task, next: createStepper(link, checks, false) }),
  });
  const [speed] = options.links;
  const rows = await withHosts((link) => compete(listContenders(link), options), speed);
  const columns = {
    "": ({ name }) => name,
    "New step, ms": (row) => spread(row, "stepMs"),
    "Floor, ms": ({ stepBytes }) => whole(floorOf(1, stepBytes, speed)),
    Requests: ({ stepRequests }) => stepRequests,
    KB: ({ stepBytes }) => kilobytes(stepBytes),
    "Step seen before, ms": (row) => (row.againMs ? spread(row, "againMs") : ""),
    "Restyle, ms": (row) => spread(row, "restyleMs"),
  };
  printTable(`Time steps: ${speed.label}`, columns, rows);
  const own = ours(rows);
  if (!own) return [];
  const peerStepMs = bestPeer(rows, "stepMs");
  return [
    target("A new time step", ratio(own, floorOf(1, own.stepBytes, speed), "stepMs"), "≤ 1.15", "× the floor"),
    target("A step seen before", own.againMs / peerStepMs, "≤ 0.1", "× zarr-layer's new step"),
    target("A restyle", own.restyleMs / peerStepMs, "≤ 0.1", "× zarr-layer's new step"),
    target("Either of those", own.againRequests + own.restyleRequests, "≤ 0", "requests"),
  ];
}
