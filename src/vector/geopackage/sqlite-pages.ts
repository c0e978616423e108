// The pages of an SQLite database. Section numbers are those of SQLite's "Database File Format".
import { toDataView } from "../../formats/zip/zip-directory.js";

/** The pages of a database, as of its last commit. */
export interface SqlitePages {
  /** The bytes of a page that hold data. Extensions may reserve the rest. */
  readonly usableBytes: number;
  /** The size of the database and its log together, which no table's content can exceed. */
  readonly totalBytes: number;
  /** Returns a page by its number, from 1. */
  getPage(number: number): Uint8Array;
}

const [LOG_HEADER_BYTES, FRAME_HEADER_BYTES] = [32, 24];
/** A log starts with this number if its checksums are little-endian, and with the next if they are big-endian. */
const LOG_MAGIC = 0x377f0682;

/** Returns whether a database is in WAL mode, in which the newest changes may be in a file beside it (1.3.3). */
export const usesWriteAheadLog = (database: Uint8Array): boolean => database[18] === 2;

/** Returns the newest committed copy of each page in a write-ahead log (4.1 to 4.3). */
function readLog(log: Uint8Array, pageBytes: number): Map<number, Uint8Array> {
  const view = toDataView(log);
  const committed = new Map<number, Uint8Array>();
  if (log.length < LOG_HEADER_BYTES || (view.getUint32(0) & ~1) !== LOG_MAGIC) return committed;
  const isLittle = view.getUint32(0) === LOG_MAGIC;
  let [first, second] = [0, 0];
  const addToChecksum = (start: number, length: number): void => {
    for (let at = start; at < start + length; at += 8) {
      first = (first + view.getUint32(at, isLittle) + second) >>> 0;
      second = (second + view.getUint32(at + 4, isLittle) + first) >>> 0;
    }
  };
  addToChecksum(0, LOG_HEADER_BYTES - 8);
  const pending = new Map<number, Uint8Array>();
  const frameBytes = FRAME_HEADER_BYTES + pageBytes;
  for (let at = LOG_HEADER_BYTES; at + frameBytes <= log.length; at += frameBytes) {
    addToChecksum(at, 8);
    addToChecksum(at + FRAME_HEADER_BYTES, pageBytes);
    // A log is reused, so it ends at the first frame with an old salt or a wrong checksum.
    const hasSalt = view.getBigUint64(at + 8) === view.getBigUint64(16);
    if (!hasSalt || view.getUint32(at + 16) !== first || view.getUint32(at + 20) !== second) break;
    pending.set(view.getUint32(at), log.subarray(at + FRAME_HEADER_BYTES, at + frameBytes));
    const isCommit = view.getUint32(at + 4) !== 0;
    if (!isCommit) continue;
    for (const [number, page] of pending) committed.set(number, page);
    pending.clear();
  }
  return committed;
}

/** Returns the pages of a database, with the changes in its write-ahead log if it has one. */
export function openSqlitePages(database: Uint8Array, log: Uint8Array = new Uint8Array()): SqlitePages {
  const sizeField = toDataView(database).getUint16(16);
  const pageBytes = sizeField === 1 ? 65536 : sizeField;
  if (pageBytes < 512 || !Number.isInteger(Math.log2(pageBytes))) throw new Error("its page size is impossible");
  const logged = readLog(log, pageBytes);
  return {
    usableBytes: pageBytes - database[20],
    totalBytes: database.length + log.length,
    getPage(number) {
      const page = logged.get(number) ?? database.subarray((number - 1) * pageBytes, number * pageBytes);
      if (number < 1 || page.length < pageBytes) throw new Error("it ends too soon");
      return page;
    },
  };
}
