/**
 * An SQL statement or a fragment of one. Its values stay apart from its text all the way to the database, which rules
 * out SQL injection.
 */
export class Sql {
  readonly texts: readonly string[];
  readonly values: readonly unknown[];

  constructor(texts: readonly string[], values: readonly unknown[]) {
    this.texts = texts;
    this.values = values;
  }
}

/**
 * A template tag for SQL. An interpolated `Sql` is inserted as a fragment, and any other value becomes a bound
 * parameter.
 */
export function sql(texts: TemplateStringsArray, ...values: unknown[]): Sql {
  return new Sql(texts, values);
}

function joinSql(parts: readonly Sql[], separator: Sql): Sql {
  const values = parts.flatMap((part, index) => (index > 0 ? [separator, part] : [part]));
  return new Sql(Array(values.length + 1).fill(""), values);
}

/** Returns the condition that all of some conditions hold. It is true if there are none. */
export const joinWithAnd = (parts: readonly Sql[]): Sql => sql`(${joinSql([sql`true`, ...parts], sql` and `)})`;
/** Returns the condition that any of some conditions holds. It is false if there are none. */
export const joinWithOr = (parts: readonly Sql[]): Sql => sql`(${joinSql([sql`false`, ...parts], sql` or `)})`;
/** Joins fragments into a list. */
export const joinWithCommas = (parts: readonly Sql[]): Sql => joinSql(parts, sql`, `);

/** Replaces NUL and lone surrogates, which PostgreSQL's text type cannot hold. */
function toStorableText(text: string): string {
  return text.replace(/[\0\p{Surrogate}]/gu, "\uFFFD");
}

/**
 * Binds a value as JSON text. `JSON.stringify` writes NUL and lone surrogates as escapes, which PostgreSQL refuses, so
 * those are replaced.
 */
export function toJsonText(value: unknown): Sql {
  const text = JSON.stringify(value).replace(/\\(?:(u0000|ud[89a-f]..)|.)/g, (sequence, unstorable) =>
    unstorable ? "\uFFFD" : sequence,
  );
  return sql`${text}::text`;
}

/** Binds a value as jsonb. */
export const toJsonb = (value: unknown): Sql => sql`${toJsonText(value)}::jsonb`;

/**
 * Converts milliseconds since 1970, which may be infinite, to a timestamptz. Microseconds are dropped, because the
 * rows of existing indexes have none, and a search for an item's exact date must find it.
 */
export const toTimestamp = (ms: number | Sql): Sql =>
  sql`to_timestamp(floor(${ms instanceof Sql ? ms : sql`${String(ms)}::text::float8`}) / 1000)`;

/** Converts a timestamptz to milliseconds since 1970. */
export const toEpochMs = (time: Sql): Sql => sql`round(extract(epoch from ${time}) * 1000)::float8`;

/** Flattens a statement into its text, with the placeholders `$1`, `$2` and so on, and their values. */
export function compileSql(statement: Sql): [text: string, values: unknown[]] {
  const values: unknown[] = [];
  const toParameter = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(toParameter) : typeof value === "string" ? toStorableText(value) : (value ?? null);
  const write = (part: unknown): string =>
    part instanceof Sql
      ? part.texts.reduce((text, next, index) => text + write(part.values[index - 1]) + next)
      : `$${values.push(toParameter(part))}`;
  return [write(statement), values];
}
