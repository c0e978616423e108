import { existsSync } from "node:fs";
import { readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { PGlite, Transaction } from "@electric-sql/pglite";
import { Queue } from "../../array/queue.js";
import { getErrorMessage, RasterLensError } from "../../model/error.js";
import type { Database, RunSql } from "./database.js";
import { startPglite } from "./embedded-engine.js";
import { FolderLock } from "./folder-lock.js";
import { compileSql, type Sql } from "./sql.js";

/**
 * PostgreSQL reads only the files of its own major version, so their folder is named after it, and PGlite's version is
 * pinned. A release that moves to another major version must keep this PGlite too, under an alias, and copy the tables
 * across when an index is first opened.
 */
const DATA_FOLDER = "postgres-19";
/** How long a process may keep the lock while another waits for it. */
const TURN_MS = 2000;
const LOCK_POLL_MS = 100;

async function startEngine(folder: string, mayCreate: boolean): Promise<PGlite> {
  const dataFolder = join(folder, DATA_FOLDER);
  if (!existsSync(dataFolder)) {
    const otherVersion = (await readdir(folder)).find((name) => /^postgres-\d+$/.test(name));
    if (otherVersion) {
      const fault = `The index in ${folder} was made by a later rasterlens, with ${otherVersion}.`;
      throw new RasterLensError("unsupported", `${fault} Upgrade rasterlens to open it.`);
    }
    if (!mayCreate) throw new RasterLensError("not-found", `The index in ${folder} holds nothing yet. Scan a drive.`);
    // The database is created under another name and then renamed, so that a killed process leaves no partial one.
    const draft = join(folder, "unfinished");
    await rm(draft, { recursive: true, force: true });
    await (await startPglite(draft)).close();
    await rename(draft, dataFolder);
  }
  // Without this file, PGlite would take the folder for an empty one and create a new database in it.
  if (!existsSync(join(dataFolder, "PG_VERSION"))) throw new Error("PG_VERSION is missing");
  return startPglite(dataFolder);
}

/**
 * Returns an index that PGlite keeps in a folder, given by its absolute path. Two processes that used its files at once
 * would corrupt them, so they take turns: this one shuts PGlite down between transactions when another is waiting, and
 * starts it again when it is next used.
 */
export function createEmbeddedDatabase(folder: string, mayCreate: boolean): Database {
  const lock = new FolderLock(join(folder, "lock"));
  const queue = new Queue(1);
  let running: { engine: PGlite; since: number; watch: NodeJS.Timeout } | undefined;
  let isClosed = false;

  async function stop(): Promise<void> {
    if (!running) return;
    const { engine, watch } = running;
    running = undefined;
    clearInterval(watch);
    process.off("beforeExit", queueStop);
    await engine.close().finally(() => lock.release());
  }

  // A failed shutdown is ignored, because the next start recovers from it as it does from a crash.
  const queueStop = (): void => void queue.run(stop).catch(() => {});
  const isTurnOver = (): boolean =>
    running !== undefined && performance.now() - running.since > TURN_MS && lock.hasWaiters;

  async function lockAndStart(): Promise<PGlite> {
    try {
      await lock.acquire();
      const engine = await startEngine(folder, mayCreate).catch((error: unknown) => {
        lock.release();
        throw error;
      });
      const watch = setInterval(() => existsSync(folder) && isTurnOver() && queueStop(), LOCK_POLL_MS).unref();
      process.on("beforeExit", queueStop);
      running = { engine, since: performance.now(), watch };
      return engine;
    } catch (cause) {
      if (cause instanceof RasterLensError) throw cause;
      const fault = `The index in ${folder} could not be opened (${getErrorMessage(cause)}).`;
      if (/^(EACCES|EPERM|EROFS|ENOSPC)$/.test((cause as NodeJS.ErrnoException).code ?? ""))
        throw new RasterLensError("forbidden", `${fault} Even a search must be able to write there.`, { cause });
      throw new RasterLensError("corrupt", `${fault} Restore it from a copy, or scan into a new folder.`, { cause });
    }
  }

  const withEngine = <T>(work: (engine: PGlite) => Promise<T>): Promise<T> =>
    queue.run(async () => {
      if (isClosed) throw new RasterLensError("unsupported", `The index in ${folder} has been closed.`);
      if (isTurnOver()) await stop();
      return work(running?.engine ?? (await lockAndStart()));
    });

  const createRunner =
    (target: PGlite | Transaction): RunSql =>
    async <Row>(statement: Sql) => {
      try {
        return (await target.query<Row>(...compileSql(statement))).rows;
      } catch (cause) {
        // SQLSTATE class 53 is "insufficient resources", such as a full disk (PostgreSQL manual, appendix A).
        const isFull = String((cause as { code?: string }).code).startsWith("53");
        const message = `The index in ${folder} failed: ${getErrorMessage(cause)}.`;
        throw new RasterLensError(isFull ? "not-written" : "internal", message, { cause });
      }
    };

  return {
    name: folder,
    run: (statement) => withEngine((engine) => createRunner(engine)(statement)),
    transaction: (work) => withEngine((engine) => engine.transaction((transaction) => work(createRunner(transaction)))),
    close: () =>
      queue.run(() => {
        isClosed = true;
        return stop();
      }),
  };
}
