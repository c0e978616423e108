import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeBlock } from "../../src/codec/decode.js";
import { SEEDED } from "../codec/seeded-bytes.js";
import { scratchFolder } from "../support/fixtures.js";
import { python } from "./python.js";

const cases = python("write_blosc.py", scratchFolder(), process.env.RUNS ?? "900", process.env.SEED ?? "1").map(
  ({ path, settings }) => ({ settings, chunk: readFileSync(path), raw: readFileSync(`${path}.raw`) }),
);

const decode = (chunk, { length }) =>
  decodeBlock({ dataType: "uint8", shape: [length], codecs: [{ id: "blosc", configuration: {} }] }, chunk);

test("chunks of every compressor, shuffle and size of value decode to what c-blosc was given", async () => {
  const decoded = await Promise.all(cases.map(({ chunk, raw }) => decode(chunk, raw)));
  expect(cases.filter(({ raw }, index) => !raw.equals(decoded[index])).map(({ settings }) => settings)).toEqual([]);
});

test("a damaged chunk gives values or a refusal, and does not disturb the next chunk", async () => {
  const changes = fc.array(fc.tuple(fc.oneof(fc.nat(40), fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...cases), changes, async ({ chunk, raw }, edits) => {
      const damaged = Buffer.from(chunk);
      for (const [at, byte] of edits) damaged[at % damaged.length] = byte;
      const outcome = await decode(damaged, raw).catch((error) => error);
      expect([Uint8Array, Error]).toContain(outcome.constructor);
      expect(raw.equals(await decode(chunk, raw))).toBe(true);
    }),
    { ...SEEDED, numRuns: 10 * SEEDED.numRuns },
  );
});
