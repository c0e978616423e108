// The layouts of GRIB2's product definition templates (4.N). Nearly all are template 4.0, with some octets inserted
// after the parameter's number and some groups of octets appended.
import type { GribSection } from "../../../codec/grib/section.js";

/** A group of octets after the forecast time. A number stands for so many octets that do not say what a field is. */
export type TemplatePart =
  "surfaces" | "member" | "largeMember" | "derived" | "probability" | "percentile" | "interval" | "bands" | number;

/** The layout of one template. */
export interface ProductTemplate {
  /** What the octets from 12 on start with, if that bears on the parameter's name. */
  readonly subject?: "constituent" | "wavePeriod";
  /** The number of octets between the parameter's number and the type of generating process. */
  readonly insertedBytes: number | ((section: GribSection) => number);
  readonly parts: readonly TemplatePart[];
}

const templates = new Map<number, ProductTemplate>();

/** Defines the four forms of a template: at an instant, for a member, over an interval, and for both. */
function defineFamily(numbers: readonly (number | undefined)[], family: Omit<ProductTemplate, "parts">): void {
  const forms: TemplatePart[][] = [[], ["member"], ["interval"], ["member", "interval"]];
  for (const [form, number] of numbers.entries()) {
    if (number !== undefined) templates.set(number, { ...family, parts: ["surfaces", ...forms[form]] });
  }
}

defineFamily([0, 1, 8, 11], { insertedBytes: 0 });
// Chemical constituents: plain, with a source or sink, and with a distribution function.
defineFamily([40, 41, 42, 43], { subject: "constituent", insertedBytes: 2 });
defineFamily([76, 77, 78, 79], { subject: "constituent", insertedBytes: 3 });
defineFamily([57, 58, 67, 68], { subject: "constituent", insertedBytes: (section) => 9 + 5 * section.unsigned(20) });
// Aerosols: by size, with a source or sink, and by wavelength.
defineFamily([50, 45, 46, 85], { subject: "constituent", insertedBytes: 13 });
defineFamily([undefined, undefined, 82, 84], { subject: "constituent", insertedBytes: 14 });
defineFamily([48, 49], { subject: "constituent", insertedBytes: 24 });
defineFamily([80, 81], { subject: "constituent", insertedBytes: 25 });
// Partitions, tiles, post-processed products, waves by period and optical products.
defineFamily([53, 54], { insertedBytes: (section) => 4 + 2 * section.unsigned(13) });
defineFamily([55, 59, 62, 63], { insertedBytes: 6 });
defineFamily([70, 71, 72, 73], { insertedBytes: 5 });
defineFamily([103, 104], { subject: "wavePeriod", insertedBytes: 11 });
defineFamily([108, 109, 110, 111], { insertedBytes: 11 });

/** The date of the model's version, which a reforecast gives. */
const VERSION_DATE_BYTES = 7;
const otherLayouts: Record<number, TemplatePart[]> = {
  2: ["surfaces", "derived"],
  5: ["surfaces", "probability"],
  6: ["surfaces", "percentile"],
  7: ["surfaces"],
  9: ["surfaces", "probability", "interval"],
  10: ["surfaces", "percentile", "interval"],
  12: ["surfaces", "derived", "interval"],
  15: ["surfaces"],
  32: ["bands"],
  33: ["bands", "member"],
  34: ["bands", "member", "interval"],
  51: ["surfaces"],
  60: ["surfaces", "member", VERSION_DATE_BYTES],
  61: ["surfaces", "member", VERSION_DATE_BYTES, "interval"],
  86: ["surfaces"],
  105: ["surfaces", "interval"],
  106: ["surfaces", "interval", "member"],
  107: ["surfaces", "interval", "derived"],
  117: ["surfaces", "largeMember"],
  118: ["surfaces", "largeMember", "interval"],
};
for (const [number, parts] of Object.entries(otherLayouts)) templates.set(Number(number), { insertedBytes: 0, parts });

/** Returns the layout of a template, if it is known. */
export function findProductTemplate(number: number): ProductTemplate | undefined {
  return templates.get(number);
}
