// biome-ignore-all lint/correctness/noUnusedVariables: the build puts this text in front of the code that calls it

/**
 * Returns the functions that load and run parts. A part is a CommonJS chunk, wrapped in a function. A row of `table` is
 * a part's name and then the rows of the parts that it requires. `fetchPart` gives the promise of a part's function.
 * `given` are modules that are not parts.
 */
function createLoader(table, fetchPart, given = {}) {
  const [parts, modules] = [{}, {}];
  const load = (name) =>
    Promise.all(listNeeds(table, name).map(async (needed) => (parts[needed] ??= await fetchPart(needed))));
  function require(path) {
    const name = path.replace("./", "");
    if (given[name]) return given[name];
    if (!modules[name]) {
      modules[name] = { exports: {} };
      parts[name](modules[name], modules[name].exports, require, load);
    }
    return modules[name].exports;
  }
  return { parts, load, require };
}

/** Lists a part and all that it requires. */
function listNeeds(table, name) {
  const rows = new Set([table.find(([own]) => own === name)]);
  for (const [, ...required] of rows) for (const index of required) rows.add(table[index]);
  return Array.from(rows, ([own]) => own);
}

/** Returns a function that calls `fetchPart` once for each name, and again only if that has failed. */
function fetchOnce(fetchPart) {
  const fetches = {};
  return (name) =>
    (fetches[name] ??= fetchPart(name).catch((error) => {
      delete fetches[name];
      throw error;
    }));
}

/** Returns a URL for a script's text. */
const toScriptUrl = (text) => URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
