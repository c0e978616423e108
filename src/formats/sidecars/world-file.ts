import { type Affine, centreToCornerAffine } from "../../grid/affine.js";

/** A number at the start of a line. It may have a decimal comma, or Fortran's D before its exponent. */
const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?/i;
/** A remark may follow the number, but nothing that could be more of it, such as a further group of digits. */
const REMARK = /^(?:[,;\s]*$|\s*[#/;!(]|\s+[^\d\s.,+-])/;

/**
 * Parses an Esri world file. Its six lines are the terms A, D, B, E, C and F of x = A·column + B·row + C and
 * y = D·column + E·row + F, for the centres of cells. It throws an ordinary error, whose message suits `corruptError`.
 */
export function parseWorldFile(text: string): Affine {
  const lines = text
    .replaceAll("\x1a", "")
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean)
    .slice(0, 6);
  const words = lines.map((line, at) => {
    const [word] = NUMBER.exec(line) ?? [];
    if (!word || !REMARK.test(line.slice(word.length))) throw new Error(`its term ${at + 1} is not one number`);
    return word;
  });
  if (words.length < 6) throw new Error(`it has ${words.length} lines, and needs six`);
  // Beside a decimal point, a comma can only separate thousands. GDAL would take it for a decimal comma.
  if ([",", "."].every((mark) => words.some((word) => word.includes(mark))))
    throw new Error("its numbers have both commas and points");
  const [a, d, b, e, c, f] = words.map((word) => Number(word.replace(",", ".").replace(/d/i, "e")));
  if (![a, b, c, d, e, f].every(Number.isFinite) || a * e === b * d) throw new Error("it gives the cells no size");
  return centreToCornerAffine([a, b, c, d, e, f]);
}
