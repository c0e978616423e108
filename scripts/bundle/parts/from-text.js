// The end of dist/widget/parts/from-text.js, for a host with no URL to load from, such as a notebook. The build defines
// ELEMENT.

/** Defines the element, and returns its module. `readPart` gives the promise of the text of a file of dist/widget/parts. */
export async function loadElement(readPart) {
  async function fetchPart(name) {
    const url = toScriptUrl(await readPart(name));
    return runScript(url).finally(() => URL.revokeObjectURL(url));
  }
  const given = { "rasterlens:spawn": { spawn: createSpawn(readPart) } };
  const { load, require } = createLoader(ELEMENT.table, fetchOnce(fetchPart), given);
  await load(ELEMENT.entry);
  return require(ELEMENT.entry);
}
