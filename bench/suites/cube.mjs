import { cube } from "../support/datasets.mjs";
import { compareFirstViews, listFirstViewTargets, VIEWS, viewer, WIDGET } from "../support/first-view.mjs";
import { bestPeer, ours, target } from "../support/tables.mjs";

export async function run(options) {
  const [data, task] = [cube(), VIEWS.cube];
  const results = await compareFirstViews("First view of the cube", options, (link) => ({
    rasterlens: viewer(link, { data, task }),
    [WIDGET]: viewer(link, { page: "widget", data, task }),
    "zarr-layer": viewer(link, { page: "zarr-layer", data, task }),
  }));
  const [{ rows }] = results;
  const { longTasksMs, codeBytes } = ours(rows) ?? {};
  return [
    ...listFirstViewTargets("First view of the cube", results, "≤ 0.5"),
    target("Long tasks to the cube", longTasksMs / bestPeer(rows, "longTasksMs"), "≤ 0.5", "× zarr-layer"),
    target("JavaScript to the cube, workers included", codeBytes / 1000, "≤ 200", "KB gzipped"),
  ];
}
