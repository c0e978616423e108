import { createHash } from "node:crypto";
import { afterAll, describe, expect, test } from "vitest";
import * as library from "../../dist/lib/index.js";
import { casesIn, FIXTURES } from "../support/fixtures.js";
import { libraryInWorker } from "../support/in-worker.js";
import { serve } from "../support/server.js";

const host = await serve({ "/": FIXTURES });
const worker = await libraryInWorker();
afterAll(() => Promise.all([host.close(), worker.close()]));

function digest(data) {
  const doubles = Float64Array.from(data, (value) => (Number.isNaN(value) ? Number.NaN : Number(value)));
  return createHash("sha256").update(doubles).digest("hex").slice(0, 16);
}

const runs = ["tiffs", "bands", "zarr2", "zarr3", "grids", "containers"].flatMap((folder) => [
  [folder, "Node", library],
  [folder, "a browser's worker", worker],
]);

describe.each(runs)("%s in %s", (folder, _, { open }) => {
  test.each(casesIn(folder))("$path, case %#, gives the reference's values, in its places", async (wanted) => {
    const dataset = await open(`${host.url}/${folder}/${wanted.path}`);
    const variable = await dataset.variable(wanted.variable ?? undefined);
    if (wanted.names) expect(dataset.variableNames).toEqual(wanted.names);
    const roles = Object.entries(wanted.dims ?? { band: "band", y: "y", x: "x" });
    expect(variable.dims.map(({ name, role }) => [name, role])).toEqual(roles);
    // Some of the v3 stores have this fill value and no `_FillValue`. test/formats/cf covers the notice that they get.
    expect(variable.notices.filter((notice) => !notice.includes("fill_value, -999,"))).toEqual([]);

    const levels = await Promise.all(variable.levels.map((_, level) => variable.read({}, { level })));
    expect(levels.map(({ data, shape }) => ({ shape, sha256: digest(data) }))).toEqual(wanted.levels);
    for (const [name, labels] of Object.entries(wanted.labels ?? {}))
      expect(await variable.labels(name)).toEqual(labels);
    for (const { lon, lat, values } of wanted.points) {
      const { data } = await variable.sample({ lon, lat });
      expect([...data]).toEqual(values.map((value) => (value === null ? Number.NaN : expect.closeTo(value, 4))));
    }
  });
});
