import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { open, RasterLensError } from "../../dist/lib/index.js";
import { computeLookup3 } from "../../src/formats/hdf5/file/lookup3.ts";
import { FIXTURES } from "../support/fixtures.js";

const SEEDED = { seed: Number(process.env.SEED ?? 21_032), numRuns: Number(process.env.RUNS ?? 60) };
const FOLDER = join(FIXTURES, "hdf5");
const SIGNATURES = /OHDR|OCHK|BTHD|BTIN|BTLF|FRHP|FHIB|FAHD|FADB|EAHD|EAIB|EASB|EADB|SMTB/g;
const MAX_STRUCTURE_BYTES = 1200;

/** Finds the structures that end with a checksum, as the ranges that the checksums cover. */
function findChecksummed(bytes) {
  return [...bytes.toString("latin1").matchAll(SIGNATURES)].flatMap(({ index: start }) => {
    for (let end = start + 6; end < Math.min(bytes.length - 3, start + MAX_STRUCTURE_BYTES); end++)
      if (computeLookup3(bytes.subarray(start, end)) === bytes.readUInt32LE(end)) return [{ start, end }];
    return [];
  });
}

/** Uses a file in every way. Only an error of ours, other than an internal one, may come of it. */
async function useFile(bytes) {
  const allowRefusal = (error) => {
    expect(error).toBeInstanceOf(RasterLensError);
    expect(error.code, error.message).not.toBe("internal");
  };
  const dataset = await open(bytes).catch(allowRefusal);
  for (const name of dataset?.variableNames ?? []) {
    const variable = await dataset.variable(name).catch(allowRefusal);
    const small = variable?.dims.map((dim) => [dim.name, [0, Math.min(dim.size, 6)]]) ?? [];
    await variable?.read(Object.fromEntries(small)).catch(allowRefusal);
    for (const dim of variable?.dims ?? []) if (dim.size < 1e4) await variable.labels(dim.name).catch(allowRefusal);
  }
}

test.each(readdirSync(FOLDER).filter((name) => name !== "cases.json"))(
  "%s with some bytes changed gives a result or a RasterLensError",
  async (name) => {
    const original = readFileSync(join(FOLDER, name));
    const structures = findChecksummed(original);
    // Most of a small file is padding, so changes go to the bytes that are in use and to those after them.
    const places = [...original.keys()].filter((at) => original[at] || original[at - 1] || original[at - 4]);
    const change = fc.tuple(
      fc.noBias(fc.nat(places.length - 1)),
      fc.oneof(fc.constantFrom(0, 1, 127, 255), fc.nat(255)),
    );
    const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 5 }), (changes) => {
      const bytes = Buffer.from(original);
      for (const [place, value] of changes) bytes[places[place]] = value;
      // The checksums are made to match again, or the parsers behind them would never see a change.
      for (const { start, end } of structures) bytes.writeUInt32LE(computeLookup3(bytes.subarray(start, end)), end);
      return useFile(bytes);
    });
    await fc.assert(property, SEEDED);
  },
);
