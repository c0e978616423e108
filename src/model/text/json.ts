/** A JSON object whose members have not been checked yet. */
export type JsonObject = Readonly<Record<string, unknown>>;

/** Tells whether a JSON value is an object, and not an array or null. */
export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns a JSON object as it is, and an empty object for any other value. */
export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

/** Returns an array as it is, an empty list for null or undefined, and a list of one for any other value. */
export function asList(value: unknown): readonly unknown[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

/** Returns a string that is not blank, and undefined for any other value. */
export function asText(value: unknown): string | undefined {
  return typeof value === "string" && value.trim() !== "" ? value : undefined;
}

/**
 * Returns a finite number, or undefined. It also accepts a number written as text or as a list of one, because
 * converters from NetCDF write attributes in those ways.
 */
export function asNumber(value: unknown): number | undefined {
  const single = Array.isArray(value) && value.length === 1 ? value[0] : value;
  const number = asText(single) === undefined ? single : Number(single);
  return typeof number === "number" && Number.isFinite(number) ? number : undefined;
}

/**
 * Parses JSON as Python writes it. A bare NaN or Infinity, and an integer too long for a double, come back as text,
 * which is how Zarr itself spells such values.
 */
export function parseJson(text: string): unknown {
  if (!/NaN|Infinity|[:,[]\s*-?\d{16}/.test(text)) return JSON.parse(text);
  const quoted = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity|-?\d[\d.eE+-]*/g, (token) =>
    /^(NaN|-?Infinity|-?\d{16,})$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
  return JSON.parse(quoted);
}

/**
 * Decodes text as editors save it: UTF-8 or UTF-16 in either byte order, with or without a byte-order mark. Anything
 * else is read as Windows-1252.
 */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || (first > 0 && second === 0)) return new TextDecoder("utf-16le").decode(bytes);
  if (first === 0xfe || (first === 0 && second > 0)) return new TextDecoder("utf-16be").decode(bytes);
  return decodeUtf8OrWindows1252(bytes);
}

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** Decodes text as UTF-8 if it is valid as that, and else as Windows-1252. */
export function decodeUtf8OrWindows1252(bytes: Uint8Array): string {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    // Without `stream`, Node 20 decodes it as Latin-1, which lacks the euro sign and the typographic quotes.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}
