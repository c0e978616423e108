import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { open, openCatalog, stack } from "../../dist/lib/index.js";
import { createS3Signer } from "../../src/store/http/services/s3-signature.ts";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { itemCollection, writeJson } from "../support/made-catalogs.js";
import { guardLikeS3, KEYS, readFirst, readFixture, usePublicHosts } from "../support/public-hosts.js";
import { SCENES, sceneItems } from "../support/scenes.js";

const start = usePublicHosts();
const made = scratchFolder();
const [COG, SPARSE] = ["tiffs/cog-with-mask.tif", "zarr2/unconsolidated/v"];
const ENVIRONMENT = { AWS_ACCESS_KEY_ID: KEYS.accessKeyId, AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey };
const setEnvironment = (variables) => Object.entries(variables).map((pair) => vi.stubEnv(...pair));
const startBucket = (host, rules, quirks) =>
  start(host, { "/made/": made, "/b/": FIXTURES, "/": FIXTURES }, { intercept: guardLikeS3(rules), ...quirks });
const signedRequests = ({ log }) => log.filter(({ headers }) => headers.authorization);

// These are the examples in "Signature Calculations for the Authorization Header", in S3's API reference.
test.each([
  ["test.txt", { range: "bytes=0-9" }, "f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41"],
  ["?lifecycle", {}, "fea454ca298b7da1c68078a5d1bdbfbbe0d65c699e0f91ac7a200a0136783543"],
  ["?max-keys=2&prefix=J", {}, "34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7"],
])("the signature for /%s is the one that AWS publishes", async (path, headers, signature) => {
  vi.setSystemTime("2013-05-24T00:00:00Z");
  const keys = { accessKeyId: "AKIAIOSFODNN7EXAMPLE", secretAccessKey: "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY" };
  const url = new URL(`https://examplebucket.s3.amazonaws.com/${path}`);
  const signed = await createS3Signer(keys)(url, "GET", new Headers(headers), "us-east-1").finally(vi.useRealTimers);
  expect(signed.get("authorization")).toContain(`Signature=${signature}`);
});

test.each([
  ["header", 301, { "x-amz-bucket-region": "af-south-1" }, ""],
  ["endpoint", 301, {}, "<Code>PermanentRedirect</Code><Endpoint>endpoint.s3.af-south-1.amazonaws.com</Endpoint>"],
  ["dashed", 301, {}, "<Code>PermanentRedirect</Code><Endpoint>s3-af-south-1.amazonaws.com</Endpoint>"],
  ["constraint", 400, {}, "<Message>The af-south-1 location constraint is incompatible for the region</Message>"],
])("the region is taken from S3's refusal (%s), once for a bucket", async (bucket, status, headers, body) => {
  const intercept = (_, response) => response.writeHead(status, headers).end(`<Error>${body}</Error>`);
  const global = await start(`${bucket}.s3.amazonaws.com`, {}, { intercept });
  await startBucket(`${bucket}.s3.af-south-1.amazonaws.com`, { isPublic: true });
  for (const path of [COG, SPARSE]) expect(await readFirst(`s3://${bucket}/${path}`)).toEqual(await readFixture(path));
  expect(global.log).toHaveLength(1);
});

test("a signature for the wrong region is made again for the right one", async () => {
  await startBucket(["far.s3.amazonaws.com", "far.s3.eu-west-2.amazonaws.com"], { region: "eu-west-2" });
  expect(await readFirst(`s3://far/${SPARSE}`, { credentials: KEYS })).toEqual(await readFixture(SPARSE));
});

const aws = { type: "aws-s3", platform: "https://{bucket}.s3.{region}.amazonaws.com" };
test.each([
  ["version 1, on the item", "one.s3.us-west-2.amazonaws.com", { "storage:region": "us-west-2" }, {}],
  [
    "version 1, on the asset",
    "one.s3.eu-north-1.amazonaws.com",
    { "storage:region": "us-west-2" },
    { "storage:platform": "AWS", "storage:region": "eu-north-1" },
  ],
  [
    "version 2",
    "one.s3.sa-east-1.amazonaws.com",
    { "storage:schemes": { a: { ...aws, region: "us-west-2" }, b: { ...aws, region: "sa-east-1" } } },
    { "storage:refs": ["b"] },
  ],
  [
    "version 2, for another service",
    "fr.example.org",
    {
      "storage:schemes": { a: { type: "custom-s3", platform: "https://{bucket}.{region}.example.org", region: "fr" } },
    },
    { "storage:refs": ["a"] },
  ],
])("STAC's storage extension (%s) says where an asset is", async (_, host, properties, fields) => {
  await start(host, { "/one/": SCENES, "/": SCENES });
  const [[item], [local]] = [sceneItems("s3://one"), sceneItems(SCENES)];
  Object.assign(item.properties, properties);
  for (const asset of Object.values(item.assets)) Object.assign(asset, fields);
  const read = async (one) => (await stack(await openCatalog([one]), { assets: ["nir"] })).read();
  expect(await read(item)).toEqual(await read(local));
});

test("keys from the environment read a private bucket, whatever a key's name is", async () => {
  await startBucket("data.s3.eu-west-1.amazonaws.com", { region: "eu-west-1", sessionToken: "t/+=" });
  setEnvironment({ ...ENVIRONMENT, AWS_SESSION_TOKEN: "t/+=", AWS_REGION: "eu-west-1" });
  cpSync(join(FIXTURES, COG), join(made, "a b+(é)=.tif"));
  expect(await readFirst("s3://data/made/a b+(é)=.tif")).toEqual(await readFixture(COG));
  expect(await readFirst(`https://data.s3.eu-west-1.amazonaws.com/${SPARSE}`)).toEqual(await readFixture(SPARSE));
  setEnvironment({ AWS_NO_SIGN_REQUEST: "YES" });
  await expect(open(`s3://data/${COG}`)).rejects.toThrow(/needs access keys/);
});

test("a profile gives the keys, the region and the endpoint", async () => {
  const host = await startBucket("minio.example.org", { region: "lab" });
  const secrets = `aws_access_key_id = ${KEYS.accessKeyId}\r\naws_secret_access_key=${KEYS.secretAccessKey}`;
  writeFileSync(join(made, "credentials"), `[default]\naws_access_key_id = no\n# note\n[work]\r\n${secrets}`);
  writeFileSync(join(made, "config"), "[profile work]\ns3 =\n  endpoint_url = https://minio.example.org\nregion = lab");
  setEnvironment({
    AWS_PROFILE: "work",
    AWS_CONFIG_FILE: join(made, "config"),
    AWS_SHARED_CREDENTIALS_FILE: join(made, "credentials"),
  });
  expect(await readFirst(`s3://b/${COG}`)).toEqual(await readFixture(COG));
  expect(signedRequests(host)[0].headers.authorization).toContain("/lab/s3/");
});

test("requester pays is sent only when the user agrees to it", async () => {
  await startBucket("paid.s3.amazonaws.com", { requesterPays: true });
  const address = `s3://paid/${COG}`;
  await expect(open(address, { credentials: KEYS })).rejects.toThrow(/requester-pays/);
  expect(await readFirst(address, { credentials: KEYS, requesterPays: true })).toEqual(await readFixture(COG));
  setEnvironment({ ...ENVIRONMENT, AWS_REQUEST_PAYER: "requester" });
  expect(await readFirst(address)).toEqual(await readFixture(COG));
});

test.each([403, 404])("a public bucket that answers %i for absent keys opens with stale keys", async (absent) => {
  await startBucket("open.s3.amazonaws.com", { isPublic: true }, { absent });
  const credentials = { ...KEYS, accessKeyId: "STALE" };
  expect(await readFirst(`s3://open/${SPARSE}`, { credentials })).toEqual(await readFixture(SPARSE));
  setEnvironment({ ...ENVIRONMENT, AWS_ACCESS_KEY_ID: "STALE", AWS_REGION: "auto" });
  for (const path of [COG, SPARSE]) expect(await readFirst(`s3://open/${path}`)).toEqual(await readFixture(path));
});

test.each([
  [{ accessKeyId: "WRONGID" }, /does not know the access key ID/],
  [{ secretAccessKey: "WRONGSECRET" }, /secret access key is wrong/],
  [{ sessionToken: "WRONG\nTOKEN" }, /cannot be used/],
])("the wrong keys %j are explained, and are not quoted", async (wrong, reason) => {
  await startBucket("shut.s3.amazonaws.com");
  const error = await open(`s3://shut/${COG}`, { credentials: { ...KEYS, ...wrong } }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "forbidden", message: expect.stringMatching(reason) });
  expect(`${error.message} ${error.cause}`).not.toMatch(/WRONG|AKID|made\/up/);
});

test("keys that expire while a store is open give an error, and not absent chunks", async () => {
  const rules = {};
  await startBucket("brief.s3.amazonaws.com", rules, { absent: 403 });
  const variable = await (await open(`s3://brief/${SPARSE}`, { credentials: KEYS })).variable();
  rules.hasExpired = true;
  await expect(variable.read()).rejects.toThrow(/session token has expired/);
});

test("keys sign for an endpoint that the user names, and not for one that only the data names", async () => {
  const other = await startBucket("other.example.org");
  const [references, [item]] = [join(made, "references.json"), sceneItems("s3://b")];
  const text = readFileSync(join(FIXTURES, "containers/references-0.json"), "utf8");
  writeFileSync(references, text.replaceAll('"cube.nc"', '"s3://b/containers/cube.nc?endpoint=other.example.org"'));
  for (const asset of Object.values(item.assets)) asset.href += "?endpoint=other.example.org";
  writeJson(join(made, "items.json"), itemCollection([item]));
  setEnvironment(ENVIRONMENT);
  for (const source of [references, join(made, "items.json")])
    for (const options of [{}, { credentials: KEYS }])
      await expect(readFirst(source, options)).rejects.toMatchObject({ code: "forbidden" });
  const typed = `s3://b/${COG}?endpoint=other.example.org`;
  setEnvironment({ AWS_ENDPOINT_URL: "https://own.example.org" });
  await expect(open(typed)).rejects.toMatchObject({ code: "forbidden" });
  expect(signedRequests(other)).toEqual([]);

  setEnvironment({ AWS_ENDPOINT_URL: undefined });
  expect(await readFirst(typed)).toEqual(await readFixture(COG));
  expect(await readFirst(references, { endpoint: "other.example.org" })).toEqual(
    await readFixture("containers/references-0.json"),
  );
});

test("a signature and a session token do not follow a redirect to another origin", async () => {
  const mirror = await start("mirror.example.org", { "/": FIXTURES });
  const intercept = ({ path }, response) => response.writeHead(307, { location: mirror.url + path }).end();
  await start("moved.s3.amazonaws.com", {}, { intercept });
  const credentials = { ...KEYS, sessionToken: "t" };
  expect(await readFirst(`s3://moved/${COG}`, { credentials })).toEqual(await readFixture(COG));
  const names = mirror.log.flatMap(({ headers }) => Object.keys(headers));
  expect(names.filter((name) => /authorization|amz/.test(name))).toEqual([]);
});
