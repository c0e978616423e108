import { expect, test } from "vitest";
import { parseStored, toStored } from "../../src/model/data-type.js";
import { findGdalNodataRanges, IDENTITY_ENCODING, toPhysical } from "../../src/model/encoding.js";

const floatOf = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];
const LOWEST = 0xff7fffff;

test.each([
  ["ISIS", "-3.40282265508890445e+38", [0xff7ffffb, LOWEST]],
  ["ArcGIS", "-3.40282306074e+38", [0xff7ffffd, LOWEST]],
  ["%g", "-3.40282e+38", [0xff7fffee, LOWEST]],
  ["rounding up", "-3.402824e+38", [LOWEST]],
  ["NSIDC", "-3.4e+38", [0xff7fc99e, LOWEST]],
  ["CF", "9.96921e+36", [0x7cf00000]],
])("the float32 no-data value of %s, %s, matches the cells that hold it", (_, text, bits) => {
  const nodata = toStored("float32", parseStored(text));
  const encoding = { ...IDENTITY_ENCODING, nodata: [nodata], nodataRanges: findGdalNodataRanges("float32", nodata) };
  const physical = [...bits.map(floatOf), -1e30, 0, 1e30].map((value) => toPhysical(value, encoding));
  expect(physical).toEqual([...bits.map(() => Number.NaN), -1e30, 0, 1e30]);
});
