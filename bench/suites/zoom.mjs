import { listFirstViewTargets, VIEWS } from "../support/first-view.mjs";
import { sceneViews } from "../support/scene-views.mjs";

export async function run(options) {
  const results = await sceneViews("First view at full zoom", VIEWS.zoom, options);
  return listFirstViewTargets("First view, full zoom", results, "≤ 0.5");
}
