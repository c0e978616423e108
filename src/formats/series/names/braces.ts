// Brace expansion, as in the Bash manual (section 3.5.1). The packages that do this expand a pattern before they can
// say how large it is, so a pattern such as {1..999999999} would exhaust the memory.

import { limitError, MAX_NESTING } from "../../../model/limits.js";
import { getProtocol, splitFragment } from "../../../store/address.js";
import { normalizeAddress } from "../../source-paths.js";

/** The most files in one series. A file for each day of 50 years fits. */
const MAX_SERIES_FILES = 20_000;
/** No host or file system takes a longer name, and the limit bounds the memory of an expansion. */
const MAX_PATTERN_LENGTH = 4096;

const NUMBER_RANGE = /^(\d{1,15})\.\.(\d{1,15})(?:\.\.-?(\d{1,15}))?$/;
const LETTER_RANGE = /^([a-z]\.\.[a-z]|[A-Z]\.\.[A-Z])$/;

/** Throws a `limit` error if a series would have too many files. */
export function checkFileCount(count: number): void {
  if (count > MAX_SERIES_FILES) throw limitError("This series has", MAX_SERIES_FILES, "files", "Open a part of it.");
}

function listNumbers(first: number, last: number, step = 1): number[] {
  const count = Math.floor(Math.abs(last - first) / step) + 1;
  checkFileCount(count);
  return Array.from({ length: count }, (_, at) => first + Math.sign(last - first) * at * step);
}

/** Returns the words of a range such as `001..031`, `0..24..3` or `a..f`, or undefined for any other text. */
function expandRange(text: string): string[] | undefined {
  if (LETTER_RANGE.test(text))
    return listNumbers(text.charCodeAt(0), text.charCodeAt(3)).map((code) => String.fromCharCode(code));
  const [, first, last, step] = NUMBER_RANGE.exec(text) ?? [];
  if (first === undefined) return undefined;
  const width = /^0\d/.test(first) || /^0\d/.test(last) ? Math.max(first.length, last.length) : 0;
  return listNumbers(Number(first), Number(last), Number(step) || 1).map((at) => String(at).padStart(width, "0"));
}

/** Splits the group that opens at `start` at its own commas. Returns undefined if it never closes. */
function splitGroup(text: string, start: number): { choices: string[]; end: number } | undefined {
  const choices: string[] = [];
  for (let at = start, from = start + 1, depth = 0; at < text.length; at++) {
    if (text[at] === "{") depth++;
    if (text[at] === "}") depth--;
    if (depth === 0) return { choices: [...choices, text.slice(from, at)], end: at + 1 };
    if (depth === 1 && text[at] === ",") {
      choices.push(text.slice(from, at));
      from = at + 1;
    }
  }
  return undefined;
}

function expandChoices(choices: readonly string[], depth: number): string[] {
  if (depth > MAX_NESTING) throw limitError("These braces are nested", MAX_NESTING, "deep", "Simplify the pattern.");
  return choices.reduce<string[]>((words, choice) => {
    const more = expandBraces(choice, depth + 1);
    checkFileCount(words.length + more.length);
    return words.concat(more);
  }, []);
}

/** Expands every group of a text. Braces that hold neither a comma nor a range stand for themselves. */
function expandBraces(text: string, depth = 0): string[] {
  let [results, done] = [[""], 0];
  for (let start = text.indexOf("{"); start >= 0; start = text.indexOf("{", Math.max(done, start + 1))) {
    const group = splitGroup(text, start);
    if (!group) continue;
    const words = group.choices.length > 1 ? expandChoices(group.choices, depth) : expandRange(group.choices[0]);
    if (!words) continue;
    checkFileCount(results.length * words.length);
    const between = text.slice(done, start);
    results = results.flatMap((result) => words.map((word) => result + between + word));
    done = group.end;
  }
  return results.map((result) => result + text.slice(done));
}

/**
 * Returns the addresses that a brace pattern stands for, each with the pattern's query and fragment. Returns undefined
 * if the address is no pattern.
 */
export function expandPattern(source: string): string[] | undefined {
  const { address } = splitFragment(source);
  const fragment = source.trim().slice(address.length).trim();
  const [, path, query] = /^([^?]*)(.*)$/s.exec(normalizeAddress(address)) ?? [];
  // A URL object escapes braces, and so does a browser's address bar.
  const pattern = getProtocol(path) ? path.replace(/%7B|%7D|%2C/gi, decodeURIComponent) : path;
  if (pattern.length > MAX_PATTERN_LENGTH) return undefined;
  const paths = [...new Set(expandBraces(pattern))];
  return paths[0] === pattern ? undefined : paths.map((one) => one + query + fragment);
}
