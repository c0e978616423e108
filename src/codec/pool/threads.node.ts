// The library's threads in Node. They start once there is enough work to pay for them, and end when they are idle. The
// calling thread takes a share of the work, so nothing waits for a thread to start, and where none can start, as in a
// bundle that lacks their script, only speed is lost.
import { availableParallelism } from "node:os";
import { isMainThread } from "node:worker_threads";
import { hasOnlyBuiltInCodecs } from "../registry.js";
import { PoolThread, type ThreadJob } from "./pool-thread.js";
import type { RunTask } from "./task.js";

/** The calling thread fetches for all the others, and cannot keep more than this many busy. */
const MAX_DEFAULT_THREADS = 16;
/** Less work than this is done before a thread could start and load its code. */
const START_MS = 40;
/** A further thread starts for each such amount of work beyond that. */
const WORK_PER_THREAD_MS = 20;
/** A shorter job takes less time to do than to send. */
const MIN_SENT_MS = 0.1;
const IDLE_MS = 2000;

const threads = new Set<PoolThread>();
/** The jobs that no thread has been given, oldest first. */
const waiting = new Set<ThreadJob>();
let maxThreads: number | undefined;
let isCallingThreadBusy = false;
let workSinceIdleMs = 0;
let idleTimer: NodeJS.Timeout | undefined;

/** A program that runs the library in a worker thread shares out the cores itself, so the default there is 1. */
function chooseThreadCount(): number {
  const setting = Number(process.env.RASTERLENS_THREADS);
  if (Number.isInteger(setting) && setting >= 1) return setting;
  return isMainThread ? Math.min(MAX_DEFAULT_THREADS, availableParallelism()) : 1;
}

/** Returns the most threads that may work at once, the calling one included. Others would lack a user's codecs. */
export function countThreads(): number {
  maxThreads ??= chooseThreadCount();
  return hasOnlyBuiltInCodecs() ? maxThreads : 1;
}

/** Announces about `costMs` of work in `jobCount` jobs, so that threads can start while its bytes are fetched. */
export function expectWork(costMs: number, jobCount = Infinity): void {
  const worthStarting = Math.min(countThreads() - 1, jobCount - 1, Math.ceil((costMs - START_MS) / WORK_PER_THREAD_MS));
  try {
    while (threads.size < worthStarting) threads.add(new PoolThread({ onChange: shareOutJobs, onExit: removeThread }));
  } catch {
    maxThreads = 1;
  }
  restartIdleTimer();
}

/** Runs a task on whichever thread is free first, which may be the calling one. */
export const runTask: RunTask = async (task, input, { costMs, signal }) => {
  signal?.throwIfAborted();
  if (costMs < MIN_SENT_MS || countThreads() === 1) return task.run(input);
  // While the present threads keep up, as they do behind a slow link, another would only take memory.
  if (threads.size === 0 || waiting.size > threads.size) expectWork(workSinceIdleMs, threads.size + 2);
  workSinceIdleMs += costMs;
  return new Promise((resolve, reject) => {
    const cancel = (): void => {
      if (waiting.delete(job) || [...threads].some((thread) => thread.takeBack(job))) reject(signal?.reason);
    };
    const settle = (output: unknown): void => {
      signal?.removeEventListener("abort", cancel);
      resolve(output as never);
    };
    const job: ThreadJob = { task, input, costMs, settle };
    signal?.addEventListener("abort", cancel, { once: true });
    waiting.add(job);
    shareOutJobs();
  });
};

function shareOutJobs(): void {
  for (const job of waiting) {
    const [leastBusy] = [...threads].filter((thread) => thread.hasRoom).sort((a, b) => a.loadMs - b.loadMs);
    if (!leastBusy) break;
    waiting.delete(job);
    leastBusy.send(job);
  }
  restartIdleTimer();
  if (isCallingThreadBusy) return;
  isCallingThreadBusy = true;
  setImmediate(workOnCallingThread);
}

/** Does one job in each turn of the event loop, so that sockets and the threads' replies are served in between. */
async function workOnCallingThread(): Promise<void> {
  const job = takeJob();
  if (job) {
    const output = (async () => job.task.run(job.input))();
    job.settle(output);
    await output.catch(() => undefined);
    setImmediate(workOnCallingThread);
  } else isCallingThreadBusy = false;
}

/** Takes the oldest waiting job, or else one that the busiest thread has not begun. */
function takeJob(): ThreadJob | undefined {
  const [oldest] = waiting;
  if (waiting.delete(oldest)) return oldest;
  return [...threads].sort((a, b) => b.loadMs - a.loadMs)[0]?.takeBackSpareJob();
}

/** A thread that ends unasked could not load its script, or has crashed. No other is started in its place. */
function removeThread(thread: PoolThread, unfinished: ThreadJob[]): void {
  if (threads.delete(thread)) maxThreads = Math.min(countThreads(), threads.size + 1);
  for (const job of unfinished) waiting.add(job);
  if (unfinished.length > 0) shareOutJobs();
}

function restartIdleTimer(): void {
  idleTimer ??= setTimeout(stopIdleThreads, IDLE_MS).unref();
  idleTimer.refresh();
}

function stopIdleThreads(): void {
  workSinceIdleMs = 0;
  for (const thread of threads) if (thread.stopIfIdle()) threads.delete(thread);
}
