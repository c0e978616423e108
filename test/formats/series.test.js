import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { exportVariable, open, reduce, series, zonalStatistics } from "../../dist/lib/index.js";
import { rasterlens } from "../support/command.js";
import { expectFailure } from "../support/failures.js";
import { casesIn, FIXTURES, scratchFolder } from "../support/fixtures.js";
import { coordinate, steps } from "../support/made-data.js";
import { dayLabel, dayNumber, writeDays } from "../support/made-series.js";
import { serve } from "../support/server.js";

const SERIES = join(FIXTURES, "series");
const HERE = { lon: 0, lat: 1 };
const made = scratchFolder();
const host = await serve({ "/made/": made, "/": SERIES });
beforeEach(() => void Object.assign(host, { log: [], intercept: undefined }));
afterAll(host.close);

const first = async (source, options) => (await open(source, options)).variable();
const toFile = (name, as = name) => new File([readFileSync(join(SERIES, name))], as);
const pad = (number, width = 2) => String(number).padStart(width, "0");
const closeTo = (values) => values.map((value) => (value === null ? Number.NaN : expect.closeTo(value, 3)));
/** The names under /made/FOLDER/ that were asked for, but for the pattern itself. */
const requestedFiles = () =>
  [...new Set(host.log.map(({ path }) => path.split("/")[3]))].filter((name) => !/{/.test(name));

async function expectAnswers(variable, { labels, at, values }) {
  expect(await variable.labels("time")).toEqual(labels);
  expect([...(await variable.sample(at)).data]).toEqual(closeTo(values));
}

async function expectDays(variable, days) {
  expect(await variable.labels("time")).toEqual(days.map(dayLabel));
  expect([...(await variable.sample(HERE)).data]).toEqual(days);
}

describe.each(casesIn("series"))("$pattern is what xarray or GDAL reads", (answers) => {
  const { pattern, files, at, values, maxima } = answers;

  test("as a pattern, as a list out of order, and as dropped files", async () => {
    await expectAnswers(await first(`${host.url}/${pattern}`), answers);
    await expectAnswers(await first(files.toReversed().map((name) => join(SERIES, name))), answers);
    await expectAnswers(await first(files.toReversed().map((name) => toFile(name))), answers);
  });

  test("in a point series, statistics, a reduction and an export", async () => {
    const variable = await first(join(SERIES, pattern));
    expect((await series(variable, at)).rows.map(({ value }) => value)).toEqual(closeTo(values));
    expect((await zonalStatistics(variable)).rows.map(({ max }) => max)).toEqual(closeTo(maxima));
    const { data } = await (await reduce(variable, { method: "max", dimension: "time" })).sample(at);
    expect([...data]).toEqual(closeTo([Math.max(...values.filter((value) => value !== null))]));
    const out = join(made, `${files[0]}.zarr`);
    await exportVariable(variable, out);
    await expectAnswers(await first(out), answers);
  });
});

test("read gives each file's own stored values", async () => {
  const whole = await (await first(join(SERIES, "packed.2020{01..03}.nc"))).read({ time: [31, 60] });
  expect(whole).toEqual(await (await first(join(SERIES, "packed.202002.nc"))).read());
});

test("a list takes any sources, in any formats", async () => {
  const { labels, at, values } = casesIn("series")[0];
  const [january, february, march] = [1, 2, 3].map((month) => `packed.20200${month}.nc`);
  const zarr = join(made, "february.zarr");
  await exportVariable(await first(join(SERIES, february)), zarr);
  const list = [readFileSync(join(SERIES, march)), new URL(`${host.url}/${january}`), zarr];
  await expectAnswers(await first(list), { labels, at, values });
  const tiff = join(made, "sst_20200301.tif");
  await exportVariable(await first(join(SERIES, march)), tiff, { selection: { time: 0 } });
  const mixed = await first([tiff, `${host.url}/packed.2020{01,02}.nc`]);
  await expectAnswers(mixed, { labels: labels.slice(0, 61), at, values: values.slice(0, 61) });
  await expectFailure(open([]), "bad-url", /list/);
  await expectFailure(open([zarr, join(made, "absent.nc")]), "not-found", /absent\.nc/);
});

describe("a pattern", () => {
  test("keeps its query for every file, and out of messages", async () => {
    const variable = await first(new URL(`${host.url}/day{009..012}.tif?token={a,b}#tidx=2`));
    expect(variable.selection).toEqual({ time: 2 });
    expect([...new Set(host.log.map(({ search }) => search))]).toEqual(["?token={a,b}"]);
    expect(variable.notices[0]).toBe("The series leaves out day012.tif, which was not found.");
    await expect(first(`${host.url}/{day009,shifted}.tif?token=secret`)).rejects.not.toThrow(/secret/);
  });

  test("works in a bucket that refuses absent keys", async () => {
    const bucket = await serve({ "/bucket/": SERIES }, { absent: 403 });
    const variable = await first("s3://bucket/day{008..011}.tif", { endpoint: bucket.url }).finally(bucket.close);
    expect(variable.dims[0]).toEqual({ name: "time", size: 3, role: "time" });
    expect(variable.notices[0]).toMatch(/day008\.tif, which was not found, or refused/);
  });

  test("gives way to a name that exists as it is typed", async () => {
    for (const name of ["1.tif", "2.tif", "{1,2}.tif", "{1..99999}.tif", "{1}.tif"])
      cpSync(join(SERIES, "day009.tif"), join(made, name));
    for (const name of ["{1,2}.tif", "{1..99999}.tif", "{1}.tif"]) {
      for (const folder of [made, `${host.url}/made`])
        expect((await first(`${folder}/${name}`)).levels).toEqual([{ shape: [1, 20, 40] }]);
    }
    expect((await first(`${made}/{2,1}.tif`)).levels).toEqual([{ shape: [2, 1, 20, 40] }]);
  });

  test("that matches nothing, or too much, is refused after few requests", async () => {
    await expectFailure(open(`${host.url}/no{1..999999999999}.tif`), "limit", /20,000 files/);
    await expectFailure(open(`${host.url}/${"{a,b}".repeat(60)}.tif`), "limit", /20,000 files/);
    expect(host.log).toHaveLength(2);
    await expectFailure(open(`${made}/no{1..20000}.tif`), "not-found", /no1\.tif was not found.* \d{3} names/);
  });
});

describe("a long series", () => {
  const months = steps(14, 1, 1).map((month) => {
    const start = dayNumber(2019, month);
    return steps(dayNumber(2019, month + 1) - start, start, 1);
  });
  const years = steps(10, 2011, 1).map((year) => steps(dayNumber(year + 1) - dayNumber(year), dayNumber(year), 1));
  // The record starts in September, and its last year is under way.
  const partYears = years.with(0, years[0].slice(243)).with(9, years[9].slice(0, 100));
  const triples = steps(12, 0, 10).map((start) => steps(3, start, 1));
  const overpasses = [0.5, 3.25, 4.75, 9.5, 10.25, 16.75, 17.5, 23.25, 29.75, 30.5].map((day) => [day]);
  const compactDate = (day) => dayLabel(day).slice(0, 10).replaceAll("-", "");
  let count = 0;

  /** Writes a store for each list of days, and returns the address of their folder. */
  function write(files, nameFile = (_, at) => pad(at), optionsFor = () => ({})) {
    const folder = `long-${count++}`;
    for (const [at, days] of files.entries())
      if (days) writeDays(join(made, folder), `${nameFile(days, at)}.zarr`, days, optionsFor(at));
    return `${host.url}/made/${folder}`;
  }

  test.each([
    ["years with leap days", partYears, (_, at) => 2011 + at, "{2011..2020}"],
    ["months, with a leap February", [...months, steps(31, dayNumber(2020, 3), 1)], undefined, "{00..14}"],
    ["monthly means", months.map((days) => [days[0] + days.length / 2]), undefined, "{00..13}"],
    ["evenly spaced runs", triples, undefined, "{11..00}"],
    ["scenes at uneven times", overpasses, ([day]) => compactDate(day), `{${overpasses.map(compactDate)}}`],
  ])("of %s shows a slice after opening three files, and another after one more", async (_, files, name, pattern) => {
    const variable = await first(`${write(files, name)}/${pattern}.zarr`);
    const days = files.flat();
    expect(variable.dims[0].size).toBe(days.length);
    expect((await variable.read({ time: 0 })).data[0]).toBe(days[0]);
    expect(requestedFiles()).toHaveLength(3);
    const time = days.indexOf(files[5][0]);
    expect((await variable.read({ time })).data[0]).toBe(days[time]);
    expect(requestedFiles().length).toBeLessThanOrEqual(5);
    await expectDays(variable, days);
  });

  test("of TIFFs has its dates from its names, and its first slice costs few requests", async () => {
    const days = steps(59, dayNumber(2022), 1);
    mkdirSync(join(made, "tiffs"));
    for (const day of days) {
      const name = day === days[30] ? "rain_20220301.tif" : "rain_20220227.tif";
      cpSync(join(SERIES, name), join(made, `tiffs/${compactDate(day)}.tif`));
    }
    const variable = await first(`${host.url}/made/tiffs/2022{01..02}{01..31}.tif`);
    expect(await variable.labels("time")).toEqual(days.map(dayLabel));
    await variable.read({ time: 0 });
    const tiffs = requestedFiles().filter((name) => name.endsWith(".tif"));
    expect(tiffs.sort()).toEqual(["20220101.tif", "20220102.tif", "20220228.tif", "20220229.tif"]);
    // The files are not COGs, so each of the three that exist is asked for five sidecars.
    expect(host.log.length).toBeLessThanOrEqual(6 + 3 * 5);
    // An export learns the scale of a file that has not been read.
    const { at, values } = casesIn("series").find(({ pattern }) => pattern.startsWith("rain"));
    await exportVariable(variable, join(made, "two.zarr"), { selection: { time: [29, 31] } });
    expect([...(await (await first(join(made, "two.zarr"))).sample(at)).data]).toEqual([values[0], values[2]]);
  });

  test("whose samples are uneven, or whose names have a gap, opens every file", async () => {
    const uneven = triples.with(1, [10, 11]);
    await expectDays(await first(`${write(uneven)}/{00..11}.zarr`), uneven.flat());
    const gapped = years.toSpliced(4, 1);
    const folder = write(gapped, ([day]) => dayLabel(day).slice(0, 4));
    await expectDays(await first(`${folder}/{{2011..2014},{2016..2020}}.zarr`), gapped.flat());
  });

  test("finds its ends when the pattern is wider than the record", async () => {
    const variable = await first(`${write(triples, (_, at) => 20 + at)}/{10..50}.zarr`);
    await expectDays(variable, triples.flat());
    expect(variable.notices).toEqual([expect.stringMatching(/leaves out 10\.zarr, .* and 24 more/)]);
  });

  test.each([
    ["a short file", triples.with(5, [50, 51]), "changed", /05\.zarr has 2 time steps, not 3/],
    ["a missing file", triples.with(5, undefined), "not-found", /05\.zarr is missing/],
    ["swapped files", triples.with(5, triples[8]).with(8, triples[5]), "changed", /05\.zarr starts at 2000-03-21/],
  ])("with %s fails there, and is right when it is opened again or with openAll", async (_, files, code, message) => {
    const pattern = `${write(files)}/{00..11}.zarr`;
    const days = files.flatMap((file) => file ?? []).sort((a, b) => a - b);
    await expectDays(await first(pattern, { openAll: true }), days);
    const variable = await first(pattern);
    expect((await variable.read({ time: 0 })).data[0]).toBe(0);
    await expectFailure(variable.read({ time: 15 }), code, message);
    await expectFailure(variable.labels("time"), code, message);
    await expectDays(await first(pattern), days);
  });

  test("labels a step with its file's own time, and not with the predicted one", async () => {
    const late = triples.with(5, [52, 53, 55]);
    await expectDays(await first(`${write(late)}/{00..11}.zarr`), late.flat());
  });

  test("with a file of another type does not round its values", async () => {
    const files = triples.with(5, [50, 51, 52.1]);
    const pattern = `${write(files, undefined, (at) => ({ dtype: at === 5 ? "<f8" : "<f4" }))}/{00..11}.zarr`;
    await expectFailure((await first(pattern)).sample(HERE), "changed", /05\.zarr has another data type/);
    await expectDays(await first(pattern), files.flat());
  });

  test("names the first file on another grid, whichever is met first", async () => {
    const shifted = (positions) => write(triples, undefined, (at) => ({ west: positions.includes(at) ? -14 : -15 }));
    const message = /^\S*04\.zarr does not fit .*00\.zarr: it is on another grid/;
    await expectFailure((await first(`${shifted([4, 7])}/{00..11}.zarr`)).read({ time: 21 }), "unsupported", message);
    await expectFailure(first(`${shifted([4, 11])}/{00..11}.zarr`), "unsupported", message);
  });

  test("can be read after a read was cancelled or the host failed", async () => {
    const variable = await first(`${write(triples)}/{00..11}.zarr`);
    const controller = new AbortController();
    host.intercept = () => controller.abort();
    await expect(variable.read({}, { signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
    host.intercept = (_, response) => response.writeHead(400).end();
    await expectFailure(variable.read({ time: 15 }), "network", /05\.zarr/);
    host.intercept = undefined;
    await expectDays(variable, triples.flat());
  });
});

test.each([
  ["a time in both", [2, 3], {}, /2000-01-03T00:00:00Z is in both \S*a\.zarr and \S*b\.zarr/],
  ["other units", [5], { attributes: { units: "degC" } }, /b\.zarr .*values are in degC, not K/],
  ["no date", [5], { hasTime: false }, /b\.zarr has no date/],
  [
    "another size",
    [5],
    { more: { v: { dims: ["lat", "x"], shape: [2, 5], dtype: "<f4" } } },
    /5 × 2 cells and not 4 × 2/,
  ],
  [
    "another calendar",
    [5],
    { more: { time: coordinate("time", [5], { units: "days since 2000-01-01", calendar: "noleap" }) } },
    /b\.zarr .*calendar is noleap, not standard/,
  ],
])("a file with %s is refused by name", async (title, days, options, message) => {
  const folder = join(made, title.replaceAll(" ", "-"));
  writeDays(folder, "a.zarr", [0, 1, 2], { attributes: { units: "K" } });
  writeDays(folder, "b.zarr", days, options);
  await expectFailure(first(`${folder}/{a,b}.zarr`), "unsupported", message);
});

describe("files that are dropped together", () => {
  const beside = (...names) => names.map((name) => new File(["beside"], name));
  const shapeOf = async (files) => (await first(files)).levels[0].shape;

  test("leave out the files beside them", async () => {
    const tiffs = ["rain_20220227.tif", "rain_20220228.tif"].map((name) => toFile(name));
    const others = beside("README.txt", "._rain_20220226.tif", "rain_20220227.tfw", "rain_20220227.tif.ovr");
    expect(await shapeOf([...others, ...tiffs])).toEqual([2, 1, 20, 40]);
    expect(await shapeOf([...others, tiffs[0]])).toEqual([1, 20, 40]);
    expect(await shapeOf([...beside("a.idx", "a.nc.aux.xml"), toFile("model-a.nc", "b")])).toEqual([3, 2, 3]);
    const described = [new File(['{"title": "SST"}'], "about.json"), toFile("model-a.nc"), toFile("model-b.nc")];
    expect(await shapeOf(described)).toEqual([6, 2, 3]);
  });

  test.each([
    ["a.tif", "b.tif"],
    ["LC08_20200114_B4.TIF", "LC08_20200114_B5.TIF"],
  ])("are not a series as %s and %s, and the first opens", async (...names) => {
    const files = names.map((name) => toFile("day009.tif", name));
    expect((await open(files)).notices).toEqual([expect.stringContaining(`only ${names[0]} is open`)]);
    expect(await shapeOf(files)).toEqual([1, 20, 40]);
  });

  test("may be Zarr stores", async () => {
    const folder = join(made, "dropped");
    writeDays(folder, "late.zarr", [7, 8]);
    writeDays(folder, "soon.zarr", [1]);
    const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const paths = entries.map(({ parentPath, name }) => join(parentPath, name));
    const files = new Map(paths.map((path) => [path.slice(made.length + 1), new Blob([readFileSync(path)])]));
    await expectDays(await first(files), [1, 7, 8]);
  });
});

test("the command takes a pattern, or the files that a shell made of it, and does not overwrite one", async () => {
  const { pattern, files, at, values } = casesIn("series")[0];
  for (const sources of [[pattern], files]) {
    const paths = sources.map((name) => join(SERIES, name));
    const { stdout } = await rasterlens(["point", ...paths, "--at", `${at.lon},${at.lat}`, "--json"]);
    expect(JSON.parse(stdout).map(({ value }) => value ?? Number.NaN)).toEqual(closeTo(values));
  }
  const folder = join(made, "command");
  cpSync(SERIES, folder, { recursive: true });
  const [nine, ten, eleven] = ["009", "010", "011"].map((day) => join(folder, `day${day}.tif`));
  for (const args of [
    [join(folder, "day{009..011}.tif"), ten],
    [nine, ten, eleven],
  ])
    expect(await rasterlens(["export", ...args, "--overwrite"])).toMatchObject({ code: 2, stderr: /not overwritten/ });
  rmSync(folder, { recursive: true });
});
