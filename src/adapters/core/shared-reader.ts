// All the layers of a page read through one set of workers, and so share one cache. Every entry of the package imports
// this same module, so that holds across map libraries too.

import { RestartLimiter } from "../../viewer/session/restart-limiter.js";
import { ReaderClient } from "../../worker/rpc/reader-client.js";

/** Is given the reader at once, a new one after each crash, and undefined if the workers keep crashing. */
export type ReaderListener = (reader: ReaderClient | undefined) => void;

const listeners = new Set<ReaderListener>();
let reader: ReaderClient | undefined;

function startReader(restarts: RestartLimiter): void {
  const onCrash = (): void => {
    reader = undefined;
    if (listeners.size > 0 && restarts.allowRestart()) startReader(restarts);
    else for (const listener of [...listeners]) listener(undefined);
  };
  reader = new ReaderClient({ onBytes: () => undefined, onCrash });
  for (const listener of [...listeners]) listener(reader);
}

function closeUnusedReader(): void {
  if (listeners.size > 0) return;
  reader?.close();
  reader = undefined;
}

/** Starts the page's workers unless they are running, and keeps them until the returned function is called. */
export function acquireReader(listener: ReaderListener): () => void {
  listeners.add(listener);
  if (reader) listener(reader);
  else startReader(new RestartLimiter());
  return () => {
    listeners.delete(listener);
    // A page often removes one layer and adds another in the same task, and the second should find the workers running.
    setTimeout(closeUnusedReader);
  };
}
