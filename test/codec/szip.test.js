import { expect, test } from "vitest";
import { decodeSzipChunk, hashBytes, readCases } from "./packed-cases.js";

const chunks = readCases("szip");

test.each(chunks)("a chunk of $name decodes to what HDF5 was given", async (chunk) => {
  expect(hashBytes(await decodeSzipChunk(chunk))).toBe(chunk.sha256);
});

test.each([
  ["that is cut short", ({ bytes }) => ({ bytes: bytes.subarray(0, bytes.length / 2) }), "end too soon"],
  ["that claims 2 GB", ({ bytes }) => ({ bytes: bytes.with(3, 0x80) }), "inflates past"],
  ["with no settings", () => ({ clientData: [] }), "settings"],
])("a chunk %s gets a named error", async (_, change, text) => {
  const failure = { code: "corrupt", message: expect.stringContaining(text) };
  await expect(decodeSzipChunk({ ...chunks[0], ...change(chunks[0]) })).rejects.toMatchObject(failure);
});
