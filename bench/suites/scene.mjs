import { listFirstViewTargets, VIEWS } from "../support/first-view.mjs";
import { sceneViews } from "../support/scene-views.mjs";
import { bestPeer, ours, target } from "../support/tables.mjs";

export async function run(options) {
  const results = await sceneViews("First view of the whole scene", VIEWS.scene, options);
  const [{ rows }] = results;
  const { longTasksMs, codeBytes } = ours(rows) ?? {};
  return [
    ...listFirstViewTargets("First view, whole scene", results, "≤ 0.55"),
    target("Long tasks to that view", longTasksMs / bestPeer(rows, "longTasksMs"), "≤ 0.5", "× the best peer"),
    target("JavaScript to that view, workers included", codeBytes / 1000, "≤ 200", "KB gzipped"),
  ];
}
