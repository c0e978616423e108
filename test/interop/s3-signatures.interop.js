import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { resolveBucketUrl } from "../../src/store/http/buckets.ts";
import { createS3Signer } from "../../src/store/http/services/s3-signature.ts";
import { PYTHON } from "./python.js";

const ADDRESSES = [
  "s3://data/scene.tif",
  "s3://data/a b+c/é=1,2;3@$&~%.tif?versionId=a%2Bb",
  "s3://with.dots/cube.zarr/c/0//1",
  "s3://data/k?endpoint=http://127.0.0.1:9000/gateway",
  "s3://data/?list-type=2&delimiter=%2F&prefix=a%20b%2F&continuation-token=1%2F%2B%3D",
];

test("signatures equal botocore's", async () => {
  requireSystem(`${PYTHON} -c "import botocore"`, "python3-botocore");
  const cases = ADDRESSES.flatMap((address) =>
    [undefined, "to/k+en=="].map((sessionToken) => ({
      keys: { accessKeyId: "AKIDTEST", secretAccessKey: "made/up+secret", sessionToken },
      url: resolveBucketUrl(address, { region: "eu-west-2" }).url,
      region: "eu-west-2",
      method: sessionToken ? "HEAD" : "GET",
      headers: sessionToken ? { "x-amz-request-payer": "requester" } : { range: "bytes=-16" },
    })),
  );
  const signed = await Promise.all(
    cases.map(({ keys, url, method, headers, region }) =>
      createS3Signer(keys)(url, method, new Headers(headers), region),
    ),
  );
  const input = JSON.stringify(cases.map((one, at) => ({ ...one, time: signed[at].get("x-amz-date") })));
  const expected = JSON.parse(execFileSync(PYTHON, [join(import.meta.dirname, "sign_with_botocore.py"), input]));
  expect(signed.map((headers) => headers.get("authorization"))).toEqual(expected);
});
