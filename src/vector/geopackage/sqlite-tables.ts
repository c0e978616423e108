// The tables of an SQLite database, by the statements in its schema table ("Database File Format", section 2.6).
import type { SqlitePages } from "./sqlite-pages.js";
import { iterateRows, type SqliteValue } from "./sqlite-rows.js";

/** A row, by the names of its columns. */
export type SqliteRow = Record<string, SqliteValue>;

interface SqliteColumn {
  readonly name: string;
  /** Whether it is an INTEGER PRIMARY KEY, whose value is the row's id and is not stored with the others. */
  readonly isRowId: boolean;
  /** Its value in the rows that were written before it was added. */
  readonly defaultValue: SqliteValue;
}

/** Matches a comment, a quoted name or text, a word or a number, or any other character. */
const SQL_TOKEN = /--.*|\/\*[\s\S]*?(?:\*\/|$)|(?:"[^"]*")+|(?:'[^']*')+|(?:`[^`]*`)+|\[[^\][]*\]|[^\s"'`[(),]+|\S/g;
const TABLE_CONSTRAINT = /^(CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN)$/i;

function unquote(token: string): string {
  return /^["'`[]/.test(token) ? token.slice(1, -1).replaceAll(token[0].repeat(2), token[0]) : token;
}

/** Returns the tokens of each definition of a column or a constraint in a CREATE TABLE statement. */
function splitDefinitions(sql: string): string[][] {
  const definitions: string[][] = [[]];
  let depth = 0;
  for (const [token] of sql.matchAll(SQL_TOKEN)) {
    if (token === ")" && --depth === 0) break;
    if (token === "," && depth === 1) definitions.push([]);
    else if (depth > 0 && !/^(--|\/\*)/.test(token)) definitions[definitions.length - 1].push(token);
    if (token === "(") depth++;
  }
  return definitions.filter(({ length }) => length > 0);
}

/** Returns the columns that a table's rows store. */
function parseColumns(sql: string): SqliteColumn[] {
  const definitions = splitDefinitions(sql);
  const constraints = definitions.filter(([first]) => TABLE_CONSTRAINT.test(first)).map((tokens) => tokens.join(" "));
  const key = /PRIMARY KEY \( ([^,]+?)(?: ASC| DESC| AUTOINCREMENT)* \)/i.exec(constraints.join())?.[1];
  return definitions.flatMap(([first, ...tokens]) => {
    const words = tokens.map((token) => token.toUpperCase());
    const isComputed = words[words.indexOf("AS") + 1] === "(" && words.includes("AS") && !words.includes("STORED");
    if (TABLE_CONSTRAINT.test(first) || isComputed) return [];
    const name = unquote(first);
    const isKey = words.includes("PRIMARY") || unquote(key ?? "").toLowerCase() === name.toLowerCase();
    const literal = words.includes("DEFAULT") ? (tokens[words.indexOf("DEFAULT") + 1] ?? "NULL") : "NULL";
    const defaultValue = /^['"]/.test(literal) ? unquote(literal) : Number.isNaN(+literal) ? null : Number(literal);
    return { name, isRowId: isKey && words[0] === "INTEGER", defaultValue };
  });
}

/**
 * Returns a function that reads all the rows of a table, by its name in any case. That returns undefined if there is no
 * such table, or if it is a view or a virtual table, which only SQLite itself can compute.
 */
export function openSqliteTables(pages: SqlitePages): (name: string) => SqliteRow[] | undefined {
  const tables = new Map<string, { rootPage: number; sql: string }>();
  for (const [, [type, name, , rootPage, sql]] of iterateRows(pages, 1)) {
    if (type === "table" && rootPage && !/WITHOUT\s+ROWID[^)]*$/i.test(String(sql)))
      tables.set(String(name).toLowerCase(), { rootPage: Number(rootPage), sql: String(sql) });
  }
  return (tableName) => {
    const table = tables.get(tableName.toLowerCase());
    if (!table) return undefined;
    const columns = parseColumns(table.sql);
    return Array.from(iterateRows(pages, table.rootPage), ([id, values]) =>
      Object.fromEntries(
        columns.map(({ name, isRowId, defaultValue }, at) => {
          const stored = at < values.length ? values[at] : defaultValue;
          return [name, isRowId ? (stored ?? id) : stored];
        }),
      ),
    );
  };
}
