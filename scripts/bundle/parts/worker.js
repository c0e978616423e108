// The whole of a worker's own script, after loader.js. The page defines TABLE and ENTRY, and sends each part as text.

self.addEventListener("message", ({ ports: [page] }) => start(page), { once: true });

function start(page) {
  const [texts, waiting] = [{}, {}];
  page.onmessage = ({ data: { name, text, fault } }) => {
    texts[name] = text;
    waiting[name]?.(fault);
  };
  async function fetchPart(name) {
    if (!texts[name]) {
      page.postMessage(name);
      const fault = await new Promise((resolve) => (waiting[name] = resolve));
      if (fault) throw new Error(fault);
    }
    let part;
    self.definePart = (defined) => (part = defined);
    const url = toScriptUrl(texts[name]);
    importScripts(url);
    URL.revokeObjectURL(url);
    delete texts[name];
    delete self.definePart;
    return part;
  }
  const { load, require } = createLoader(TABLE, fetchOnce(fetchPart));

  // The entry listens for the page's next message, which comes before the entry's code does.
  async function runEntry({ data, ports }) {
    await load(ENTRY);
    require(ENTRY);
    self.dispatchEvent(new MessageEvent("message", { data, ports: [...ports] }));
  }
  self.addEventListener("message", (event) => runEntry(event).catch(self.reportError), { once: true });
}
