import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { scratchFolder } from "../support/fixtures.js";
import { serve } from "../support/server.js";
import { PYTHON, python } from "./python.js";

requireSystem(`${PYTHON} -c "import h5py, netCDF4, h5netcdf"`, "python3-h5py python3-netcdf4 python3-h5netcdf");
const folder = scratchFolder();

describe("random files", () => {
  const files = python("write_hdf5.py", folder, process.env.RUNS ?? "80", process.env.SEED ?? "1");

  test.each(files)("$path reads as in the library that wrote it", async ({ path, variables }) => {
    const dataset = await open(path);
    for (const expected of variables) {
      const variable = await dataset.variable(expected.name);
      const { data, shape } = await variable.read();
      const sha256 = createHash("sha256").update(Float64Array.from(data, Number)).digest("hex");
      const { name, units = null, dims } = variable;
      expect({ name, shape, sha256, units, dims: dims.map((dim) => dim.name) }).toMatchObject(expected);
    }
  });
});

describe("a year of daily maps", async () => {
  const DAY = 200;
  const files = python("write_hdf5_years.py", folder, String(DAY));
  const host = await serve({ "/": folder });
  afterAll(() => host.close());
  const countBytes = (requests) => requests.reduce((total, { bytes }) => total + bytes, 0);

  // h5netcdf scatters the parts of each header too, so its file of 20 variables takes 16 requests.
  test.each(files.filter(({ name }) => name !== "many-h5netcdf.nc"))(
    "one day of $name costs at most 12 requests, and its own bytes plus 600 KB",
    async (file) => {
      host.log.length = 0;
      const variable = await (await open(`${host.url}/${file.name}`)).variable("sst");
      const { data } = await variable.read({ time: DAY });
      expect([data.length, new Set(data.map(Math.floor))]).toEqual([60 * 120, new Set([DAY])]);
      expect(host.log.length).toBeLessThanOrEqual(12);
      expect(countBytes(host.log)).toBeLessThanOrEqual(file.dayBytes + 600_000);
    },
  );

  test.each(files.filter(({ name }) => name.startsWith("many")))("$name lists what xarray lists", async ({ name }) => {
    const dataset = await open(join(folder, name));
    const others = Array.from({ length: 19 }, (_, index) => `other${String(index).padStart(2, "0")}`);
    expect(dataset.variableNames).toEqual([...others, "sst"]);
    const [sst, other] = await Promise.all([dataset.variable("sst"), dataset.variable("other12")]);
    expect([sst.units, sst.dims.map((dim) => dim.name)]).toEqual(["K", ["time", "lat", "lon"]]);
    expect([...(await other.sample({ lon: 10, lat: 10 }, { time: DAY })).data]).toEqual([12]);
    await expect(dataset.variable("absent")).rejects.toThrow(/other05/);
  });

  test("only the nodes on the way to a chunk are read from its index", async () => {
    const variable = await (await open(`${host.url}/netcdf4-fixed.nc`)).variable();
    await variable.read({ time: 0 });
    host.log.length = 0;
    await variable.read({ time: DAY });
    // The B-tree has seven leaves, spread through the file. One request is for a leaf, and one for the chunk.
    expect(host.log.length).toBe(2);
    await variable.read({ time: DAY + 1 });
    expect(host.log.length).toBe(3);
  });

  test("a point series of a contiguous variable fetches a small part of the file", async () => {
    const name = "netcdf4-contiguous.nc";
    host.log.length = 0;
    const { data } = await (await (await open(`${host.url}/${name}`)).variable()).sample({ lon: 10, lat: 10 });
    expect(Array.from(data, Math.floor)).toEqual(Array.from({ length: 365 }, (_, day) => day));
    expect(countBytes(host.log)).toBeLessThan(statSync(join(folder, name)).size / 20);
  });
});
