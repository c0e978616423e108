// The same view again, after a reload.
import { setTimeout as sleep } from "node:timers/promises";
import { cube, icechunkCube, netcdfCube, scene } from "../support/datasets.mjs";
import { VIEWS, viewer, withHosts } from "../support/first-view.mjs";
import { greyOf } from "../support/in-browser.mjs";
import { trafficOf } from "../support/link.mjs";
import { compete, kilobytes, printTable, ratio, spread, target } from "../support/tables.mjs";

/** The time that a user spends on the first visit. */
const STAY_MS = 1000;

const visitAgain =
  (link) =>
  async ({ page, grey }) => {
    await sleep(STAY_MS);
    await link.take();
    await page.reload({ waitUntil: "commit" });
    const { ms } = await page.evaluate(() => window.firstDrawn);
    const { bytes, requests } = trafficOf((await link.take()).filter(({ host }) => host === "data"));
    if (!Buffer.from(await greyOf(page)).equals(grey)) throw new Error("The second picture is not the first.");
    return { againMs: ms, againBytes: bytes, againRequests: requests };
  };

export function run(options) {
  return withHosts(async (link) => {
    const view = (data, task, original) => viewer(link, { data, task, original, next: visitAgain(link) });
    const contenders = {
      "The scene": view(scene(), VIEWS.scene),
      "The cube": view(cube(), VIEWS.cube),
      "The NetCDF-4 cube": view(netcdfCube(), VIEWS.cube, cube()),
      "The Icechunk cube": view(icechunkCube(), VIEWS.cube, cube()),
    };
    const rows = await compete(contenders, options);
    const columns = {
      "": ({ name }) => name,
      "First, ms": spread,
      "First, KB": ({ bytes }) => kilobytes(bytes),
      "Second, ms": (row) => spread(row, "againMs"),
      "Second, KB": ({ againBytes }) => (againBytes / 1000).toFixed(1),
      "Second, requests": ({ againRequests }) => againRequests,
    };
    printTable("A second visit", columns, rows);
    return rows.map((row) =>
      target(`A second visit: ${row.name}`, ratio(row, row, "againBytes", "bytes"), "≤ 0.05", "× the first's bytes"),
    );
  });
}
