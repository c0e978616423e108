type WorkerRole = "reader" | "decoder";

/** A worker that may have to be sent its code. */
export interface SpawnedWorker extends Worker {
  /** Starts to fetch the code that a source at this address is likely to need. The app's page does that by itself. */
  prefetch?(address: string): void;
}

/**
 * Starts a worker from the app's own files. The builds of the widget and the package replace this module with their
 * own, in scripts/bundle/parts. Vite finds a worker only if its URL and options are written out in the call, so there
 * are two calls.
 */
export function spawn(role: WorkerRole): SpawnedWorker {
  return role === "reader"
    ? new Worker(new URL("../../../workers/reader.ts", import.meta.url), { type: "module", name: "reader" })
    : new Worker(new URL("../../../workers/decoder.ts", import.meta.url), { type: "module", name: "decoder" });
}
