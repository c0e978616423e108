// Random fields, samples and images, written by ecCodes, libaec and OpenJPEG.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { decodeCcsds } from "../../src/codec/compression/ccsds.js";
import { splitMessage } from "../../src/codec/grib/message.js";
import { decodeJpeg2000 } from "../../src/codec/image/jpeg2000/decode-jpeg2000.js";
import { decodeMessage, hashValues } from "../codec/packed-cases.js";
import { scratchFolder } from "../support/fixtures.js";

requireSystem("which grib_filter aec opj_compress", "libeccodes-tools libaec-tools libopenjp2-tools");

const SEEDED = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 100), unbiased: true };
const MISSING = 1e30;
const folder = scratchFolder();
const run = (program, ...args) =>
  execFileSync(program, args.map(String), { cwd: folder, stdio: "pipe", maxBuffer: 2 ** 28 });
const read = (name) => new Uint8Array(readFileSync(join(folder, name)));
const integer = (min, max) => fc.integer({ min, max });

/** Returns numbers from 0 to 1, in stretches that are flat, nearly flat, smooth, noisy or at either end. */
function makeSignal(count, seed) {
  let state = seed;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  let [level, noise] = [0.5, 0.1];
  return Array.from({ length: count }, () => {
    if (random() < 0.01) noise = [0, 0, 1e-6, 1e-3, 0.03, 3][Math.floor(6 * random())];
    level = Math.max(0, Math.min(1, level + noise * (random() - 0.5)));
    return level;
  });
}

/** Writes a.grib from one of ecCodes' samples, by setting keys in order. */
function writeMessage(sample, ...settings) {
  const rules = settings.flatMap(Object.entries).map(([key, value]) => {
    return `set ${key} = ${Array.isArray(value) ? `{${value.map((v) => v.toExponential())}}` : JSON.stringify(value)};`;
  });
  writeFileSync(join(folder, "write.rules"), `${rules.join("\n")} write;`);
  run("grib_filter", "-o", "a.grib", "write.rules", join(String(run("codes_info", "-s")).trim(), `${sample}.tmpl`));
  return read("a.grib");
}

function readWithEccodes() {
  writeFileSync(join(folder, "read.rules"), `set missingValue = ${MISSING}; print "[values%.17g]";`);
  const numbers = String(run("grib_filter", "read.rules", "a.grib"))
    .trim()
    .split(/\s+/)
    .map(Number);
  return numbers.map((value) => (value === MISSING ? Number.NaN : value));
}

test("random GRIB fields decode as in ecCodes, bit for bit", async () => {
  const packings = [
    ...["simple", "second_order", "second_order_SPD1", "second_order_SPD3"].map((packing) => [1, packing]),
    ...["simple", "second_order", "ieee", "complex", "complex_spatial_differencing", "ccsds", "jpeg", "png"].map(
      (packing) => [2, packing],
    ),
  ];
  const fields = fc.record({
    packing: fc.constantFrom(...packings),
    Ni: integer(33, 150),
    Nj: integer(33, 70),
    bitsPerValue: integer(2, 24),
    decimalScaleFactor: integer(-2, 4),
    bitmapPresent: integer(0, 1),
    seed: integer(1, 1e9),
  });
  const property = fc.asyncProperty(fields, async ({ packing: [edition, packing], seed, ...keys }) => {
    const count = keys.Ni * keys.Nj;
    const mask = makeSignal(count, seed + 1);
    const values = makeSignal(count, seed).map((v, i) => (keys.bitmapPresent && mask[i] < 0.3 ? MISSING : 90 * v - 40));
    const settings = [
      { missingValue: MISSING, ...keys, values },
      { packingType: `grid_${packing}`, values },
    ];
    const bytes = writeMessage(`regular_ll_sfc_grib${edition}`, ...settings);
    expect(hashValues(await decodeMessage({ bytes, count }))).toBe(hashValues(readWithEccodes()));
  });
  await fc.assert(property, { ...SEEDED, endOnFailure: true });
});

test("a GRIB1 message that is too long for its 3-byte length is decoded", async () => {
  writeMessage("regular_ll_sfc_grib1", { Ni: 3001, Nj: 2000 }, { values: [0] });
  // The variable makes ecCodes pack a constant field with all its bits.
  run("env", "ECCODES_GRIB_LARGE_CONSTANT_FIELDS=1", "grib_set", "-s", "bitsPerValue=24", "-d", 5, "a.grib", "b.grib");
  const bytes = read("b.grib");
  expect(bytes.length).toBeGreaterThan(2 ** 24);
  expect(splitMessage(bytes).byteLength).toBe(Number(run("grib_get", "-p", "totalLength", "b.grib")));
  expect(new Set(await decodeMessage({ bytes, count: 6_002_000 }))).toEqual(new Set([5]));
});

test("random samples that libaec coded are given back", () => {
  const streams = fc.record({
    bitsPerSample: integer(1, 32),
    blockSize: fc.constantFrom(8, 16, 32, 64),
    intervalBlocks: fc.oneof(integer(1, 9), integer(60, 300)),
    isPreprocessed: fc.boolean(),
    isRestricted: fc.boolean(),
    count: integer(1, 20_000),
    seed: integer(1, 1e9),
  });
  const property = fc.property(streams, ({ count, seed, ...settings }) => {
    const { bitsPerSample, blockSize, intervalBlocks, isPreprocessed, isRestricted } = settings;
    const Samples = bitsPerSample <= 8 ? Uint8Array : bitsPerSample <= 16 ? Uint16Array : Uint32Array;
    const samples = Samples.from(makeSignal(count, seed), (value) => value * (2 ** bitsPerSample - 1));
    writeFileSync(join(folder, "a.raw"), samples);
    const flags = [...(isPreprocessed ? [] : ["-N"]), ...(isRestricted && bitsPerSample <= 4 ? ["-t"] : [])];
    run("aec", "-n", bitsPerSample, "-j", blockSize, "-r", intervalBlocks, ...flags, "a.raw", "a.aec");
    const decoded = new Samples(count);
    decodeCcsds(read("a.aec"), decoded, settings);
    expect(hashValues(decoded)).toBe(hashValues(samples));
  });
  fc.assert(property, { ...SEEDED, numRuns: 3 * SEEDED.numRuns, endOnFailure: true });
});

test("random JPEG 2000 images decode as in OpenJPEG, or within 1 for the 9-7 wavelet", () => {
  const optional = (flag, ...values) => fc.constantFrom([], ...values.map((value) => [flag, value]));
  const images = fc.record({
    size: fc.tuple(integer(16, 150), integer(16, 100), integer(1, 4), integer(2, 16)),
    isIrreversible: fc.boolean(),
    seed: integer(1, 1e9),
    options: fc.tuple(
      integer(1, 5).map((resolutions) => ["-n", resolutions]),
      integer(0, 63).map((style) => ["-M", style]),
      optional("-p", "RLCP", "RPCL", "PCRL", "CPRL"),
      optional("-b", "8,8", "32,8", "4,256"),
      optional("-c", "[64,32]", "[128,128],[16,32]"),
      optional("-t", "64,64", "37,29"),
      optional("-d", "1,0", "7,13"),
      optional("-r", "5", "20,8,1"),
      fc.subarray(["-SOP", "-EPH", "-PLT"]),
    ),
  });
  const property = fc.property(images, ({ size, isIrreversible, seed, options }) => {
    const [width, height, componentCount, bitDepth] = size;
    const Samples = bitDepth <= 8 ? Uint8Array : Uint16Array;
    const count = width * height * componentCount;
    writeFileSync(
      join(folder, "a.rawl"),
      Samples.from(makeSignal(count, seed), (value) => value * (2 ** bitDepth - 1)),
    );
    const settings = ["-F", `${size},u`, ...options.flat(), ...(isIrreversible ? ["-I"] : [])].map(String);
    // opj_compress refuses some sizes, and runs out of room for noise in small blocks.
    fc.pre(spawnSync("opj_compress", ["-i", "a.rawl", "-o", "a.j2k", ...settings], { cwd: folder }).status === 0);
    run("opj_decompress", "-i", "a.j2k", "-o", "b.rawl");
    const expected = new Samples(read("b.rawl").buffer);
    const { samples } = decodeJpeg2000(read("a.j2k"), count);
    // OpenJPEG writes one component after another, and we interleave them.
    const getSample = (i) => samples[(i % (width * height)) * componentCount + Math.floor(i / (width * height))];
    const worst = expected.reduce((most, value, i) => Math.max(most, Math.abs(value - getSample(i))), 0);
    expect([expected.length, samples.length]).toEqual([count, count]);
    expect(worst).toBeLessThanOrEqual(isIrreversible ? 1 : 0);
  });
  fc.assert(property, { ...SEEDED, maxSkipsPerRun: 1, endOnFailure: true });
});
