type WorkerRole = "reader" | "decoder";

/** A worker that may have to be sent its code. */
export interface SpawnedWorker extends Worker {
  /** Starts to fetch the code that a source at this address is likely to need. The app's page does that by itself. */
  prefetch?(address: string): void;
}

/** Returns the worker that the built page started before its code had arrived, if that has not been used yet. */
function takeEarlyWorker(role: WorkerRole): Worker | undefined {
  const { workers } = document.querySelector<Element & { workers?: Map<string, Worker> }>("#early-start") ?? {};
  const worker = workers?.get(role);
  workers?.delete(role);
  return worker;
}

/**
 * Starts a worker from the app's own files. The builds of the widget and the package replace this module with their
 * own, in scripts/bundle/parts. Vite finds a worker only if its URL and options are written out in the call, so there
 * are two calls.
 */
export function spawn(role: WorkerRole): SpawnedWorker {
  const early = takeEarlyWorker(role);
  if (early) return early;
  return role === "reader"
    ? new Worker(new URL("../../../workers/reader.ts", import.meta.url), { type: "module", name: "reader" })
    : new Worker(new URL("../../../workers/decoder.ts", import.meta.url), { type: "module", name: "decoder" });
}
