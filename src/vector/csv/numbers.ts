// Reads coordinates as people and spreadsheets write them.

const DECIMAL = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
const PART = "(\\d+(?:[.,]\\d+)?)";
/** Degrees with optional minutes and seconds, and a sign or a hemisphere's letter, as in 47°22'37"N or W 8.5. */
const ANGLE = new RegExp(
  `^([-+NSEW]?) ?${PART}(?: ?[°º:] ?| |(?![\\d.,]))(?:${PART}(?: ?['′’:] ?| |(?![\\d.,]))(?:${PART} ?(?:["″”]|'')?)?)? ?([NSEW]?)$`,
  "i",
);
const MAX_NUMBER_LENGTH = 60;

/** Undoes typographic signs, spaces and full-width digits, and the marks with which a spreadsheet keeps a number as text. */
function normalize(text: string): string {
  if (text.length > MAX_NUMBER_LENGTH) return "";
  return text
    .replace(/^="(.*)"$|^'(.*)$/, "$1$2")
    .replace(/[＋-９]/g, (fullWidth) => fullWidth.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .replace(/\s+/g, " ");
}

const parseDecimal = (text = "0"): number => Number(text.replace(",", "."));

/**
 * Parses a longitude (axis 0) or a latitude (axis 1), or returns NaN. Degrees have no thousands, so a comma and a point
 * are both decimal marks.
 */
export function parseDegrees(given: string, axis: number): number {
  const text = normalize(given);
  if (DECIMAL.test(text)) return parseDecimal(text);
  const [, before, degrees, minutes, seconds, after] = ANGLE.exec(text) ?? [];
  if (degrees === undefined) return Number.NaN;
  const direction = (before + after).toUpperCase();
  const [whole, minute, second] = [degrees, minutes, seconds].map(parseDecimal);
  const isValid =
    (axis === 0 ? /^[-+EW]?$/ : /^[-+NS]?$/).test(direction) &&
    Math.max(minute, second) < 60 &&
    (minutes === undefined || (Number.isInteger(whole) && minutes.split(/[.,]/)[0].length <= 2));
  return isValid ? (/[-SW]/.test(direction) ? -1 : 1) * (whole + minute / 60 + second / 3600) : Number.NaN;
}

const GROUPED = {
  ".": /^[-+]?(\d+|\d{1,3}([, '’]\d{3})+)(\.\d*)?(e[-+]?\d+)?$/i,
  ",": /^[-+]?(\d+|\d{1,3}([. '’]\d{3})+)(,\d*)?(e[-+]?\d+)?$/i,
};

/** Parses a number that has the given decimal mark and may have its thousands grouped, or returns NaN. */
export function parseGrouped(given: string, decimalMark: "." | ","): number {
  const text = normalize(given);
  if (!GROUPED[decimalMark].test(text)) return Number.NaN;
  return parseDecimal(text.replace(decimalMark === "." ? /[, '’]/g : /[. '’]/g, ""));
}

/** Returns the texts of x and y in a point in well-known text, such as `POINT (8.5 47.4)`. */
export function splitWktPoint(text: string): [x: string, y: string] | undefined {
  const [, x, y] = /^POINT ?Z?M? ?\( ?([^\s()]+) ([^\s()]+)[^()]*\)$/i.exec(text.slice(0, 200)) ?? [];
  return x === undefined ? undefined : [x, y];
}
