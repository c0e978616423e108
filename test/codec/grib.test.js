import { describe, expect, test } from "vitest";
import { readMessageHeaders, splitMessage } from "../../src/codec/grib/message.js";
import { GribSection } from "../../src/codec/grib/section.js";
import { decodeMessage, hashValues, readCases } from "./packed-cases.js";

const messages = readCases("messages");
const findMessage = (name) => messages.find((message) => message.name === name);

test.each(messages)("$name decodes to the writer's own values, bit for bit", async (message) => {
  const before = message.bytes.slice();
  expect(hashValues(await decodeMessage(message))).toBe(message.sha256);
  expect(message.bytes).toEqual(before);
});

test("numbers are read as the Manual on Codes defines them", () => {
  // The IBM float is -118.625, which is -0x76.A.
  const section = new GribSection(Uint8Array.of(0x80, 0x05, 0x80, 0x00, 0xc2, 0x76, 0xa0, 0x00, 0xff, 0xff));
  expect([section.signed(1, 2), section.signed(3, 2), section.ibmFloat(5)]).toEqual([-5, 0, -118.625]);
  expect([section.isMissing(9, 2), section.isMissing(8, 2)]).toEqual([true, false]);
  expect(() => section.unsigned(10, 2)).toThrow("too short");
});

test.each(["GRIB1 simple with a bitmap", "field 2 of three"])(
  "the headers of %s are read without its values",
  async (name) => {
    const { bytes } = findMessage(name);
    const lengths = [];
    const { byteLength, fields } = await readMessageHeaders(async (offset, length) => {
      lengths.push(length);
      return bytes.subarray(offset, offset + length);
    });
    expect(byteLength).toBe(bytes.length);
    expect(fields.map(({ grid }) => grid)).toEqual(splitMessage(bytes).fields.map(({ grid }) => grid));
    expect(Math.max(...lengths)).toBeLessThan(100);
  },
);

describe("a message that cannot be decoded", () => {
  /** Returns a message with other bytes from an octet of one of its sections on. */
  function change(name, section, octet, ...replacement) {
    const message = findMessage(name);
    const bytes = message.bytes.slice();
    bytes.set(replacement, splitMessage(bytes).fields[0][section].byteOffset + octet - 1);
    return { ...message, bytes };
  }
  const failure = (code, text) => ({ code, message: expect.stringContaining(text) });
  const [simple1, simple2] = ["GRIB1 simple with a bitmap", "GRIB2 simple with a bitmap"];

  // biome-ignore format: The table has one case on each line.
  test.each([
    ["GRIB1's spherical harmonics", [simple1, "data", 4, 0xc0], "unsupported", "spectral coefficients"],
    ["GRIB2's spherical harmonics", [simple2, "representation", 11, 51], "unsupported", "spectral coefficients"],
    ["a matrix at each point", [simple1, "data", 4, 0x10], "unsupported", "as a matrix"],
    ["an unknown template", [simple2, "representation", 11, 99], "unsupported", "template 5.99"],
    ["floats of 128 bits", ["GRIB2 IEEE, 64 bits", "representation", 12, 3], "unsupported", "neither 32 nor 64"],
    ["a bitmap from a catalogue", [simple2, "bitmap", 6, 7], "unsupported", "bitmap 7"],
    ["a bitmap that no earlier field gave", [simple2, "bitmap", 6, 254], "corrupt", "earlier bitmap"],
    ["a bitmap with more points than values", [simple2, "bitmap", 7, 255], "corrupt", "values for"],
    ["more bits than the data hold", [simple1, "data", 11, 13], "corrupt", "end too soon"],
    ["an absurd grid", [simple1, "grid", 7, 0xf0, 0, 0xf0, 0], "corrupt", "3774873600 points"],
    ["an absurd number of groups", ["complex, 16 bits", "representation", 32, 0x7f], "corrupt", "groups for 209 values"],
    ["groups that are too short", ["complex, 16 bits", "representation", 43, 0, 0, 0, 0], "corrupt", "instead of 209"],
    ["a section of no length", [simple2, "product", 1, 0, 0, 0, 0], "corrupt", "claims to have 0 bytes"],
    ["an absurd PNG image", ["png, 16 bits", "data", 22, 0x7f], "corrupt", "pixels instead of 209"],
    ["an absurd JPEG 2000 image", ["jpeg, 16 bits", "data", 15, 0x01], "corrupt", "JPEG 2000"],
    ["CCSDS blocks of no samples", ["ccsds, 16 bits", "representation", 23, 0], "corrupt", "settings"],
  ])("gets a named error: %s", async (_, edit, code, text) => {
    await expect(decodeMessage(change(...edit))).rejects.toMatchObject(failure(code, text));
  });

  test("gets a named error when the field is not there", async () => {
    await expect(decodeMessage({ ...findMessage(simple2), field: 1 })).rejects.toMatchObject(
      failure("corrupt", "no field 2"),
    );
  });

  test.each([simple1, simple2])("gets a named error wherever %s is cut", async (name) => {
    const message = findMessage(name);
    // The last four bytes are "7777", which hold nothing.
    for (let length = 0; length < message.bytes.length - 4; length++) {
      await expect(decodeMessage({ ...message, bytes: message.bytes.subarray(0, length) })).rejects.toMatchObject({
        code: "corrupt",
      });
    }
  });
});
