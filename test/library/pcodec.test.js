import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { expectFailure } from "../support/failures.js";
import { casesIn, FIXTURES } from "../support/fixtures.js";

const read = async (source) => (await (await open(source)).variable()).read();

/** Returns the files of the plain Zarr v3 array, with a change to its metadata. */
function changeArray(change) {
  const folder = join(FIXTURES, "pcodec/v3.zarr");
  const document = JSON.parse(readFileSync(join(folder, "zarr.json"), "utf8"));
  return new Map([
    ["/zarr.json", Buffer.from(JSON.stringify({ ...document, ...change }))],
    ["/c/0/0", readFileSync(join(folder, "c/0/0"))],
  ]);
}

test.each(casesIn("pcodec"))("$path holds the values that zarr-python was given", async ({ path, sha256 }) => {
  const { data, shape } = await read(join(FIXTURES, "pcodec", path));
  expect(shape).toEqual([15, 20]);
  expect(createHash("sha256").update(data).digest("hex")).toBe(sha256);
});

test("an array whose chunks hold another type of the same size is reported as damaged", async () => {
  const source = changeArray({ data_type: "int32", fill_value: 0 });
  await expectFailure(read(source), "corrupt", /float32 values in it instead of int32/);
});

test("a delta filter between a transpose and pcodec is refused, as it is before plain bytes", async () => {
  const codecs = [
    { name: "transpose", configuration: { order: [1, 0] } },
    { name: "numcodecs.delta", configuration: { dtype: "<f4" } },
    { name: "numcodecs.pcodec", configuration: {} },
  ];
  await expectFailure(read(changeArray({ codecs })), "unsupported", /"numcodecs.delta" with a transpose/);
});
