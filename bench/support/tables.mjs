// Repeated runs, and tables of their medians.

export const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
};

/**
 * Runs each contender so many times, in turn, so that a slow spell of the machine falls on all alike. Gives, by name,
 * the median of every number that a run returns, with `all` the runs.
 */
export async function compete(contenders, { runs, only }) {
  const chosen = Object.entries(contenders).filter(([name]) => only?.test(name) ?? true);
  const all = new Map(chosen.map(([name]) => [name, []]));
  for (let round = 0; round < runs; round++) {
    for (const [name, run] of chosen) {
      const result = await run().catch((cause) => Promise.reject(new Error(`${name}: ${cause.message}`, { cause })));
      all.get(name).push(result);
    }
  }
  return Array.from(all, ([name, results]) => ({
    ...Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(results.map((one) => one[key]))])),
    name,
    all: results,
  }));
}

export const whole = (number) => Math.round(number).toLocaleString("en");
export const kilobytes = (bytes) => whole(bytes / 1000);
export const megabytes = (bytes) => (bytes / 1e6).toFixed(1);

/** A median, with the least and the most of the runs. */
export function spread(row, key = "ms") {
  const values = row.all.map((one) => one[key]);
  return `${whole(row[key])} (${whole(Math.min(...values))}–${whole(Math.max(...values))})`;
}

export function printTable(title, columns, rows) {
  const lines = [
    Object.keys(columns),
    Object.keys(columns).map(() => "---"),
    ...rows.map((row) => Object.values(columns).map((cell) => cell(row))),
  ];
  console.log(`\n### ${title}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`);
}

export const ours = (rows) => rows.find(({ name }) => name === "rasterlens");

/** The row of the peer with the least `key`, if any peer ran. */
export function bestPeerRow(rows, key = "ms") {
  const peers = rows.filter(({ name }) => !name.startsWith("rasterlens"));
  return peers.toSorted((a, b) => a[key] - b[key])[0];
}

/** The least `key` among the peers. NaN if none ran. */
export const bestPeer = (rows, key = "ms") => bestPeerRow(rows, key)?.[key] ?? Number.NaN;

/**
 * Divides the median of `key` in one row by that of `otherKey` in another, or by a number such as a floor. The spread
 * is the least and the most of the same ratio in single rounds. It is NaN if a row did not run.
 */
export function ratio(row, other, key = "ms", otherKey = key) {
  if (!row || other === undefined) return Number.NaN;
  const divisor = (round) => (typeof other === "number" ? other : (other.all[round] ?? other)[otherKey]);
  const rounds = row.all.map((one, round) => one[key] / divisor(round));
  return { median: row[key] / divisor(), least: Math.min(...rounds), most: Math.max(...rounds) };
}

/** A line of the closing table. `measured` is a number or a `ratio`, and `bound` is a string such as "≤ 0.75". */
export function target(work, measured, bound, unit) {
  const { median: figure, least, most } = typeof measured === "number" ? { median: measured } : measured;
  const limit = Number(bound.slice(1));
  const isMet = { "≤": figure <= limit, "<": figure < limit, "≥": figure >= limit }[bound[0]];
  return { work, figure, least, most, bound, unit, isMet };
}

/** Prints the closing table, without the targets whose contenders did not run. */
export function printTargets(targets) {
  const round = (figure) => Number(figure.toPrecision(figure < 1 ? 2 : 3));
  const columns = {
    Work: ({ work }) => work,
    Measured: ({ figure, least, most, unit }) =>
      `${round(figure)} ${least === undefined ? "" : `(${round(least)}–${round(most)}) `}${unit}`,
    Target: ({ bound }) => bound,
    "": ({ isMet }) => (isMet ? "met" : "missed"),
  };
  const measured = targets.filter(({ figure }) => !Number.isNaN(figure));
  if (measured.length > 0) printTable("Targets", columns, measured);
}
