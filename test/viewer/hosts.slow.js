import { expect, test } from "vitest";
import { guardLikeS3, KEYS } from "../support/public-hosts.js";
import { answerLikeGoogle } from "../support/service-quirks.js";
import { failure, LARGE, PATIENTLY, ready, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const toBucketUrl = (address) => `url=${encodeURIComponent(`${address}?endpoint=${viewer.data.url}`)}`;

test("access keys from the form open a private bucket, and are kept nowhere", async () => {
  const guard = guardLikeS3({ region: "eu-west-2", sessionToken: "sessiontoken", requesterPays: true });
  viewer.data.intercept = (entry, response) =>
    guard({ ...entry, host: entry.headers.host, rawPath: entry.path }, response);
  const page = await viewer.start(`${toBucketUrl("s3://tiffs/cog-with-mask.tif")}&panel=network`, { viewport: LARGE });
  expect((await failure(page)).code).toBe("forbidden");
  async function submit(secret) {
    await page.getByText("Use S3 access keys").click();
    await page.getByLabel("Access key ID").fill(KEYS.accessKeyId);
    await page.getByLabel("Secret access key").fill(secret);
    await page.getByLabel("Session token").fill("sessiontoken");
    await page.getByLabel("requester pays").check();
    await page.getByRole("button", { name: "Open with these keys" }).click();
  }
  await submit("mistyped");
  await page.getByText("the secret access key is wrong").waitFor();
  await submit(KEYS.secretAccessKey);
  await ready(page);

  await page.getByRole("button", { name: "Copy link" }).click();
  const kept = await page.$eval("raster-lens", async (lens) =>
    JSON.stringify([
      [location.href, history.state, lens.permalink, await navigator.clipboard.readText()],
      [localStorage, sessionStorage, document.cookie, await indexedDB.databases()],
      [lens.shadowRoot.innerHTML, document.body.innerHTML],
    ]),
  );
  expect(kept).toContain("cog-with-mask.tif");
  expect(kept + viewer.data.log.map(({ search }) => search)).not.toMatch(/AKID|up\+secret|sessiontoken/);
});

test("a wait that a host asks for is shown, and can be cancelled or sat out", async () => {
  const refuse = (seconds) => (_, response) => {
    viewer.data.intercept = undefined;
    response.writeHead(429, { "retry-after": seconds, "access-control-expose-headers": "retry-after" }).end();
  };
  viewer.data.intercept = refuse("90");
  const page = await viewer.start("url=DATA/tiffs/cog-with-mask.tif");
  await expect.poll(() => page.getByRole("timer").innerText(), PATIENTLY).toMatch(/Waiting [78]\d s/);
  await page.getByRole("button", { name: "Cancel" }).click();
  expect((await failure(page)).text).toMatch(/wait for it was cancelled/);
  expect([await page.getByRole("timer").count(), viewer.data.log.length]).toEqual([0, 1]);

  viewer.data.intercept = refuse("3");
  const patient = await viewer.open("url=DATA/tiffs/cog-with-mask.tif");
  expect(await patient.getByRole("timer").count()).toBe(0);
});

test.each(["tiffs/cog-with-mask.tif", "zarr3/group.zarr"])("%s opens in a Google bucket with no CORS", async (path) => {
  viewer.data.intercept = answerLikeGoogle;
  await viewer.open(toBucketUrl(`gs://${path}`));
  expect(viewer.data.log.filter(({ search, bytes }) => search === "?alt=media" && bytes > 0)).not.toEqual([]);
});
