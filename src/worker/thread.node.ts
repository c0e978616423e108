// The script of the library's threads in Node. It imports next to nothing, so that a thread starts quickly.
import { parentPort } from "node:worker_threads";
import type { ThreadReply, ThreadRequest } from "../codec/pool/task.js";
import { THREAD_TASKS } from "./thread.js";

function reply(message: ThreadReply, transfers?: ArrayBuffer[]): void {
  parentPort?.postMessage(message, transfers);
}

async function serve([id, claim, taskName, input]: ThreadRequest): Promise<void> {
  try {
    const task = await THREAD_TASKS[taskName]();
    if (Atomics.exchange(claim, 0, 1) !== 0) return;
    const output = await task.run(input);
    reply([id, output], task.listTransfers?.(output, input));
  } catch {
    reply([id]);
  }
}

let lastJob = Promise.resolve();
parentPort?.on("message", (request: ThreadRequest) => {
  lastJob = lastJob.then(() => serve(request));
});
reply([]);
