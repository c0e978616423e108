// Run-length packing with level values (templates 5.200 and 7.200), in which JMA publishes its radar products.
import { BitReader } from "../../bit-reader.js";
import type { GribSection } from "../section.js";
import { raiseToPower } from "./scaling.js";

/**
 * Fills `values`. A number up to the highest level in use starts a run of that level, and level 0 is missing. Any larger
 * numbers after it are the digits of the run's further length, least significant first.
 */
export function unpackRunLength(representation: GribSection, packed: Uint8Array, values: Float64Array): void {
  const [width, highestLevel] = [representation.unsigned(12), representation.unsigned(13, 2)];
  if (highestLevel === 0 || packed.length === 0) {
    values.fill(Number.NaN);
    return;
  }
  if (width < 1 || width > 32) throw new Error(`it claims ${width} bits for each level`);
  const factor = raiseToPower(10, -representation.signed(17));
  const levels = Float64Array.from({ length: highestLevel + 1 }, (_, level) =>
    level === 0 ? Number.NaN : representation.unsigned(16 + 2 * level, 2) * factor,
  );

  const radix = 2 ** width - 1 - highestLevel;
  const reader = new BitReader(packed);
  let value = Number.NaN;
  let digitWeight = 1;
  for (let end = 0; end < values.length; ) {
    const start = end;
    const number = reader.read(width);
    if (number <= highestLevel) {
      value = levels[number];
      digitWeight = 1;
      end++;
    } else {
      end += digitWeight * (number - highestLevel - 1);
      digitWeight *= radix;
      if (start === 0 || !(end <= values.length)) throw new Error(`its runs do not make ${values.length} values`);
    }
    values.fill(value, start, end);
  }
}
