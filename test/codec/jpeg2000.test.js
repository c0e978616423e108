import { expect, test } from "vitest";
import { decodeJpeg2000 } from "../../src/codec/image/jpeg2000/decode-jpeg2000.js";
import { hashValues, readCases } from "./packed-cases.js";

const images = readCases("images");
const [{ bytes: plain }] = images;

test.each(images)("an image with $name decodes as in OpenJPEG", ({ bytes, shape, sha256 }) => {
  const { width, height, components, samples } = decodeJpeg2000(bytes, 10_000);
  expect([components.length, height, width]).toEqual(shape);
  const planes = components.flatMap((_, band) => [...samples.filter((_, index) => index % components.length === band)]);
  expect(hashValues(planes)).toBe(sha256);
});

test("an image with more samples than expected is refused", () => {
  expect(() => decodeJpeg2000(plain, 545)).toThrow("546 samples");
});

test("an image that is cut short is an error, and not a blurred image", () => {
  // The last two bytes are the marker that ends the codestream.
  for (let length = 0; length < plain.length - 2; length++) {
    expect(() => decodeJpeg2000(plain.subarray(0, length), 10_000)).toThrow("JPEG 2000");
  }
});

test.each([
  ["a region of interest", 46, 0x5e],
  ["high-throughput coding", 57, 0x40],
])("an image with %s is refused by name", (feature, offset, byte) => {
  const failure = expect.objectContaining({ code: "unsupported", message: expect.stringContaining(feature) });
  expect(() => decodeJpeg2000(plain.with(offset, byte), 10_000)).toThrow(failure);
});
