// The first view of one cube in each format, beside the time that h5wasm takes to read the same slice.
import { createHash } from "node:crypto";
import { cube, expected, icechunkCube, netcdfCube } from "../support/datasets.mjs";
import { addressOf, printFirstViews, VIEWS, viewer, withHosts } from "../support/first-view.mjs";
import { visit } from "../support/in-browser.mjs";
import { peerPage } from "../support/peer-pages.mjs";
import { compete, target } from "../support/tables.mjs";

const [ZARR, NETCDF, ICECHUNK, H5WASM] = ["Zarr", "NetCDF-4", "Icechunk", "h5wasm, reading only"];

function readWithH5wasm(link, task) {
  let ready;
  return async () => {
    ready ??= { page: await peerPage("h5wasm"), digest: expected("plane", cube(), { step: task.step }) };
    return visit(link, addressOf(link, ready.page, netcdfCube(), task), async ({ page, first }) => {
      const values = Float32Array.from(await page.evaluate(() => window.slice.values));
      if (createHash("sha256").update(values).digest("hex") !== ready.digest) throw new Error("Its values are wrong.");
      return first;
    });
  };
}

export function run(options) {
  const task = VIEWS.cube;
  return withHosts(async (link) => {
    const view = (data) => viewer(link, { data, task, original: cube() });
    const rows = await compete(
      {
        [ZARR]: view(cube()),
        [NETCDF]: view(netcdfCube()),
        [ICECHUNK]: view(icechunkCube()),
        [H5WASM]: readWithH5wasm(link, task),
      },
      options,
    );
    printFirstViews("First view of the cube in other formats", rows);
    const time = (name) => rows.find((row) => row.name === name)?.ms ?? Number.NaN;
    return [NETCDF, ICECHUNK].map((name) =>
      target(`Complete first view, ${name} cube`, time(name) / time(ZARR), "≤ 1.5", "× Zarr"),
    );
  });
}
