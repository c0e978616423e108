import { expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { rasterlens } from "../../support/command.js";
import { casesIn } from "../../support/fixtures.js";
import { findSection, fixturePath, listMessageNumbers, readFixture, splitMessages } from "./support.js";

const { ensembles, names } = casesIn("grib");
const forecast = await open(fixturePath("forecast.grib2"));

async function describeVariable(file, name) {
  const { stdout } = await rasterlens(["info", `${fixturePath(file)}#var=${name}`, "--json"]);
  return JSON.parse(stdout);
}

test.each(ensembles)("$path is the cube that cfgrib makes, with NaN in its hole", async (wanted) => {
  const variable = await (await open(fixturePath(wanted.path))).variable("t");
  expect(variable.dims.map(({ name, size }) => [name, size])).toEqual(wanted.dims);
  expect(variable.dims.map(({ role }) => role)).toEqual(["other", "time", "other", "vertical", "y", "x"]);
  for (const [dim, labels] of Object.entries(wanted.labels)) expect(await variable.labels(dim)).toEqual(labels);
  expect(variable.notices).toEqual([expect.stringMatching(/fills 15 of the 16 slices/)]);
  const { data } = await variable.read({ latitude: 0, longitude: 0 });
  expect([...data]).toEqual(wanted.firstValues.map((value) => value ?? Number.NaN));
});

test.each(names)("the parameters of $path have ecCodes' names and units", async ({ path, parameters }) => {
  const dataset = await open(fixturePath(path));
  expect(dataset.variableNames).toEqual(parameters.map(({ cfVarName }) => cfVarName));
  for (const { cfVarName, units } of parameters) expect((await dataset.variable(cfVarName)).units).toBe(units);
});

test("the command shows cfgrib's attributes", async () => {
  const wanted = names[1].parameters.find(({ cfVarName }) => cfVarName === "t2m");
  expect((await describeVariable("parameters.grib2", "t2m")).attributes).toMatchObject({
    long_name: wanted.name,
    GRIB_paramId: String(wanted.paramId),
    GRIB_shortName: wanted.shortName,
    GRIB_typeOfLevel: wanted.typeOfLevel,
    GRIB_level: "2 m",
    GRIB_gridType: "regular_ll",
    GRIB_uvRelativeToGrid: "0",
  });
});

test("a wind along the grid is marked so, and is not called eastward", async () => {
  const { attributes } = await describeVariable("mixed.grib", "u10");
  expect(attributes.GRIB_uvRelativeToGrid).toBe("1");
  expect(attributes).not.toHaveProperty("standard_name");
});

test("every field of a forecast is in a variable whose name says how it differs", async () => {
  const found = {};
  for (const name of forecast.variableNames) found[name] = await listMessageNumbers(await forecast.variable(name));
  // The numbers are those of the lines of forecast.grib2.idx, from 0.
  expect(found).toEqual({
    prmsl: [0],
    t_surface: [1],
    t: [4, 3, 2],
    t2m: [5, 6, 7],
    u10: [8],
    v10: [9],
    prate: [10],
    prate_avg: [11],
    tp_3h: [13, 12],
    tp: [13, 14],
    tp_prob_gt_0p254: [15],
    blh: [16, 17],
    vucsh: [18, 19],
    soilw: [20, 21],
    r: [22, 23],
    gh: [24],
    param_0_16_250: [25],
    gust: [26],
    gust_2: [27],
  });
});

test("the steps of one run are labelled by their valid times", async () => {
  const variable = await forecast.variable("t2m");
  expect(variable.dims[0]).toEqual({ name: "step", size: 3, role: "time" });
  expect(await variable.labels("step")).toEqual([
    "2024-03-01T12:00:00Z",
    "2024-03-01T15:00:00Z",
    "2024-03-02T06:00:00Z",
  ]);
});

test("files of one step each join into a series of valid times", async () => {
  const files = splitMessages(readFixture("forecast.grib2"))
    .slice(5, 8)
    .map((message, at) => new File([message], `${"cab"[at]}.grib2`));
  const variable = await (await open(files)).variable("t2m");
  const labels = await variable.labels(variable.dims[0].name);
  expect(labels).toEqual(["2024-03-01T12:00:00Z", "2024-03-01T15:00:00Z", "2024-03-02T06:00:00Z"]);
});

test.each([
  ["t", "isobaricInhPa", [850, 500, 0.4]],
  ["soilw", "depthBelowLandLayer", [0, 0.1]],
  ["vucsh", "heightAboveGroundLayer", ["0-1000", "0-6000"]],
  ["r", "number", [1, 2]],
])("%s has the dimension %s", async (name, dim, labels) => {
  expect(await (await forecast.variable(name)).labels(dim)).toEqual(labels);
});

test("a probability is in per cent, and not in its parameter's unit", async () => {
  expect((await forecast.variable("tp")).units).toBe("kg m**-2");
  expect((await forecast.variable("tp_prob_gt_0p254")).units).toBe("%");
});

test("one parameter on two grids is two variables", async () => {
  const [first, second] = splitMessages(readFixture("forecast.grib2")).slice(5, 7);
  // The last longitude moves from 40° to 80°.
  second.writeUInt32BE(80e6, findSection(second, 3) + 59);
  const dataset = await open(Buffer.concat([first, second]));
  expect(dataset.variableNames).toEqual(["t2m", "t2m_2"]);
  expect(await (await dataset.variable("t2m_2")).labels("longitude")).toEqual([0, 20, 40, 60, 80]);
});

test("a field with an unknown product template is read, with a notice", async () => {
  const [message] = splitMessages(readFixture("forecast.grib2"));
  message.writeUInt16BE(40_000, findSection(message, 4) + 7);
  const variable = await (await open(message)).variable();
  expect(variable.notices).toEqual([expect.stringMatching(/template 4\.40000.*level and step are not read/)]);
  expect(await listMessageNumbers(variable)).toEqual([0]);
});
