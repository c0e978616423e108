// In a page or a worker the library works on the calling thread. It cannot start workers of its own, because it cannot
// know where the application's bundler will put their script.
import type { RunTask } from "./task.js";

/** Returns the most threads that may work at once, the calling one included. */
export function countThreads(): number {
  return 1;
}

/** Announces about `costMs` of work in `jobCount` jobs, so that threads can start while its bytes are fetched. */
export function expectWork(_costMs: number, _jobCount?: number): void {}

/** Runs a task on the calling thread. */
export const runTask: RunTask = async (task, input, { signal }) => {
  signal?.throwIfAborted();
  return task.run(input);
};
