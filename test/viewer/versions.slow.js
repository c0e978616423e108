import { cpSync, utimesSync } from "node:fs";
import { join } from "node:path";
import axe from "axe-core";
import { describe, expect, onTestFinished, test } from "vitest";
import { casesIn } from "../support/fixtures.js";
import { ARCHIVE_DATE, copyWithLocation, dayValues, REPOSITORIES } from "../support/icechunk.js";
import { serve } from "../support/server.js";
import {
  AS_GREY,
  failure,
  greyOf,
  keysIn,
  LARGE,
  PATIENTLY,
  ready,
  screen,
  set,
  useViewer,
} from "../support/viewer.js";

const viewer = useViewer();
const VIEW = `${AS_GREY}&map=4/0/0`;
const open = (keys) => viewer.open(`${keys}&${VIEW}`, { viewport: LARGE });

/** The greys of the cells at 5° N, and at 5° W and 5° E, which a swipe shows on its two sides. */
async function readCells(page) {
  await ready(page);
  const { x, y, width, height } = await page.locator("raster-lens").boundingBox();
  const { at } = await screen(page);
  return [-30, 30].map((offset) => greyOf(at(Math.round(x + width / 2 + offset), Math.round(y + height / 2 - 100))));
}
const cells = (leftEdition, rightEdition = leftEdition) => [
  dayValues(0, leftEdition)[8],
  dayValues(0, rightEdition)[9],
];

async function copy(page, button) {
  await page.getByRole("button", { name: button, exact: true }).click();
  return page.evaluate(() => navigator.clipboard.readText());
}

const getRows = (page) => page.getByRole("list", { name: "History" }).getByRole("listitem");

describe.each(casesIn("icechunk").histories)("$path", ({ path, first, trial, last, main }) => {
  const url = `url=DATA/icechunk/${path}`;

  test("attributes choose the version, and a link pins its snapshot", async () => {
    const page = await open(url);
    expect(await readCells(page)).toEqual(cells(1));
    expect(keysIn(await copy(page, "Copy link")).snapshot).toBe(last);
    await set(page, { branch: "trial" });
    expect(await readCells(page)).toEqual(cells(2));
    await set(page, { "vs.tag": "v1.0" });
    expect(await readCells(page)).toEqual(cells(2, 0));
    expect(await copy(page, "Embed")).toMatch(new RegExp(` snapshot="${trial}".* vs.snapshot="${first}"`));
    const link = await copy(page, "Copy link");
    expect(link).not.toMatch(/branch|tag/);
    expect(await readCells(await viewer.visit(link, { viewport: LARGE }))).toEqual(cells(2, 0));
  });

  test("the panel lists the history in pages, and is worked by the keyboard", async () => {
    const page = await open(url);
    await page.getByRole("button", { name: "Versions" }).press("Enter");
    const more = page.getByRole("button", { name: "Show older commits" });
    await more.waitFor();
    const pageLength = await getRows(page).count();
    await more.press("Enter");
    await expect
      .poll(() => page.locator(".commit .message").allTextContents(), PATIENTLY)
      .toEqual(main.map(({ message }) => message));
    await expect.poll(() => page.locator(".commit:focus").innerText(), PATIENTLY).toContain(main[pageLength].id);
    expect(await getRows(page).first().innerText()).toContain(
      `${new Date(main[0].writtenAt).toISOString().slice(0, 19).replace("T", " ")} UTC`,
    );
    expect(await page.locator(".drawer img").count()).toBe(0);

    await page.getByRole("button", { name: /^Add two days/ }).press("Enter");
    expect(await readCells(page)).toEqual(cells(0));
    expect(await page.locator(".commit:focus").getAttribute("aria-pressed")).toBe("true");
    expect(await getRows(page).count()).toBe(main.length);
  });

  test("one click compares two snapshots, and each side says which it is", async () => {
    const page = await open(`${url}&panel=versions`);
    await page.getByRole("button", { name: /^Compare with Add two days/ }).click();
    expect(await readCells(page)).toEqual(cells(1, 0));
    expect(await page.locator(".swipe > span").allInnerTexts()).toEqual([
      expect.stringMatching(new RegExp(`^Correct the first day.* UTC · ${last.slice(0, 8)}$`)),
      expect.stringMatching(new RegExp(`^Add two days · .* UTC · ${first.slice(0, 8)}$`)),
    ]);
    expect(keysIn(await copy(page, "Copy link"))).toMatchObject({ snapshot: last, "vs.snapshot": first });
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() => globalThis.axe.run());
    expect(violations.filter(({ impact }) => /serious|critical/.test(impact))).toEqual([]);
  });
});

const [v1, v2] = casesIn("icechunk").histories;

test("the panel lists branches and tags, and follows the one that is chosen", async () => {
  const page = await open(`url=DATA/icechunk/${v2.path}&snapshot=${v2.first}&panel=versions`);
  const choice = page.getByRole("combobox", { name: "Branch or tag" });
  await choice.waitFor();
  expect(await choice.locator("option").allInnerTexts()).toEqual(["main", "trial", "v1.0", "été-2024"]);
  await choice.selectOption("branch=trial");
  expect(await readCells(page)).toEqual(cells(2));
  await expect.poll(() => getRows(page).first().innerText(), PATIENTLY).toContain("Try another calibration");
});

test("on a host that lists nothing, a tag of version 1 is opened by its name", async () => {
  const page = await open(`url=DATA/icechunk/${v1.path}&panel=versions`);
  await page.getByRole("textbox", { name: "Name of a tag" }).fill("v1.0");
  await page.keyboard.press("Enter");
  expect(await readCells(page)).toEqual(cells(0));
});

test("the right side of a swipe follows the left side's version, which the source's fragment may give", async () => {
  const page = await open(`url=DATA/icechunk/${v2.path}%23branch=trial%26var=other&var=heat&vs.opacity=1`);
  expect(await readCells(page)).toEqual(cells(2));
  const keys = keysIn(await copy(page, "Copy link"));
  expect([keys.snapshot, keys["vs.snapshot"]]).toEqual([v2.trial, undefined]);
});

test("a source with no versions has no picker, and says that it ignores a tag", async () => {
  const page = await viewer.open("url=DATA/views/utm.tif&tag=v1", { viewport: LARGE });
  await page.getByText("This source has no versions").waitFor();
  expect(await page.getByRole("button", { name: "Versions" }).count()).toBe(0);
  expect(viewer.app.requestsFor("icechunk")).toEqual([]);
});

test("a changed file is an error, though the browser may not see its ETag", async () => {
  const archive = join(viewer.made, "archive.bin");
  cpSync(join(REPOSITORIES, "archive.bin"), archive);
  utimesSync(archive, ARCHIVE_DATE, ARCHIVE_DATE);
  const host = await serve({ "/": viewer.made }, { validators: ["etag", "last-modified"] });
  onTestFinished(() => host.close());
  let etag = `"${Number(ARCHIVE_DATE)}"`;
  host.intercept = ({ headers }, response) =>
    headers["if-match"] && response.writeHead(headers["if-match"] === etag ? 304 : 412).end();
  copyWithLocation("virtual-v2", join(viewer.made, "virtual"), `${host.url}/archive.bin`);
  expect(await readCells(await open("url=DATA/made/virtual&var=etag"))).toEqual(cells(0));
  expect(host.log.filter(({ headers }) => headers["if-match"])).toHaveLength(1);
  etag = '"other"';
  const page = await viewer.start("url=DATA/made/virtual&var=etag");
  expect(await failure(page)).toMatchObject({ code: "changed", text: expect.stringContaining("its ETag is another") });
});
