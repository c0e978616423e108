import { expect, test } from "vitest";
import { casesIn } from "../support/fixtures.js";
import { misplaced } from "../support/position.js";
import { AS_GREY, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const cases = casesIn("projections");

test.each(["equal-earth", "lonlat", "EPSG", "ESRI"])(
  "in the views of %s, every cell is within a pixel of where PROJ puts it, and nothing is drawn off the map",
  async (name) => {
    const page = await viewer.open("ui=none");
    const views = cases.filter(({ keys }) => keys.startsWith(`view=${name}`));
    expect(views.length).toBeGreaterThan(0);
    for (const view of views) {
      await show(page, `url=${viewer.data.url}/views/${view.path}&${AS_GREY}&ui=none&${view.keys}&map=${view.map}`);
      expect([view.path, view.keys, await misplaced(page, view)]).toEqual([view.path, view.keys, []]);
    }
  },
);
