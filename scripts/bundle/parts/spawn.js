// biome-ignore-all lint/correctness/noUnusedVariables: the build puts this text in front of the code that calls it
// Starts workers in place of src/worker/rpc/spawn.ts, after loader.js. The build defines WORKER_SCRIPT and WORKERS.

/** Lists the parts that a worker starts with, and those that a source at `address` is likely to need. */
function listFirstParts({ table, entry, formats }, address = "") {
  const [, names = []] = formats.find(([pattern]) => new RegExp(pattern, "i").test(address)) ?? [];
  return [...listNeeds(table, entry), ...names];
}

/**
 * Returns the function that starts a worker. `readPart` gives the promise of a part's text. The page fetches the code,
 * because it can ask for many files at once, before the worker has started, and once for all its workers.
 */
function createSpawn(readPart) {
  const readOnce = fetchOnce(readPart);
  return (role) => {
    const { table, entry } = WORKERS[role];
    // A worker has to come from the page's own origin, which a blob does.
    const url = toScriptUrl(`const TABLE = ${JSON.stringify(table)}, ENTRY = "${entry}";\n${WORKER_SCRIPT}`);
    const worker = new Worker(url, { name: role });
    setTimeout(() => URL.revokeObjectURL(url), 60_000);

    const { port1: port, port2: workerPort } = new MessageChannel();
    const sent = new Set();
    function send(name) {
      if (sent.has(name)) return;
      sent.add(name);
      readOnce(name).then(
        (text) => port.postMessage({ name, text }),
        (error) => {
          sent.delete(name);
          port.postMessage({ name, fault: String(error) });
        },
      );
    }
    port.onmessage = ({ data: name }) => send(name);
    worker.postMessage(null, [workerPort]);
    listFirstParts(WORKERS[role]).forEach(send);

    const terminate = worker.terminate.bind(worker);
    return Object.assign(worker, {
      prefetch(address) {
        listFirstParts(WORKERS[role], address).forEach(send);
      },
      terminate() {
        port.close();
        terminate();
      },
    });
  };
}
