import { existsSync } from "node:fs";
import { lstat, stat } from "node:fs/promises";
import { join } from "node:path";
import { listOwnerPaths } from "../../formats/sidecars/names.js";
import { RasterLensError } from "../../model/error.js";
import { isStoreFolder } from "../file-types.js";
import type { RunSql } from "./database.js";
import { sql, toEpochMs } from "./sql.js";

const SAMPLE_FILE_COUNT = 20;

/** A drive that has been scanned, as a row of the `devices` table. */
export interface Device {
  /** The number of the partition that holds its items. */
  readonly device: number;
  readonly name: string;
  /** The folder in which it was last scanned. */
  readonly root: string;
  /** What `readFolderIdentity` returned for that folder. */
  readonly identity: string;
  /** The folders within it on which other drives were mounted. */
  readonly mounts: readonly string[];
  readonly note: string | null;
  /** When its last complete scan ended, in milliseconds since 1970. */
  readonly scanned: number | null;
  /** Whether a scan has begun and has not ended. */
  readonly unfinished: boolean;
}

/** Lists the drives in an index, by name. */
export function listDevices(run: RunSql): Promise<Device[]> {
  return run(sql`select device, name, root, identity, mounts, note, ${toEpochMs(sql`scanned`)} as scanned, unfinished
    from rasterlens.devices order by name`);
}

/** Returns the drive that has a name. If there is none, it throws an error that lists the names. */
export async function findDevice(run: RunSql, name: string): Promise<Device> {
  const devices = await listDevices(run);
  const found = devices.find((device) => device.name === name);
  if (found) return found;
  const advice = devices.length > 0 ? `It has: ${devices.map((device) => device.name).join(", ")}.` : "Scan one first.";
  throw new RasterLensError("not-found", `The index has no device "${name}". ${advice}`);
}

/**
 * Returns a folder's inode number and creation time. Together they tell a drive from its bare mount point, and from
 * another drive mounted there, even after it is plugged in again. The result is empty on a file system that keeps no
 * creation time, because the top folders of all such drives have the same inode number.
 */
export async function readFolderIdentity(folder: string): Promise<string> {
  const { ino, birthtimeNs } = await stat(folder, { bigint: true });
  return birthtimeNs > 0n ? `${ino}:${birthtimeNs}` : "";
}

/**
 * Returns whether an indexed file or store is still at its path. A file of another size is taken to be a different file
 * with the same name, on another drive.
 */
export async function isFilePresent(root: string, path: string, size: unknown): Promise<boolean> {
  const stats = await lstat(join(root, path)).catch(() => undefined);
  return stats?.isDirectory() ? isStoreFolder(join(root, path)) : stats !== undefined && stats.size === size;
}

/** Sets the note of a drive. An empty note removes it. */
export async function setDeviceNote(run: RunSql, { device }: Device, note: string): Promise<void> {
  await run(sql`update rasterlens.devices set note = ${note || null}::text where device = ${device}`);
}

/** Sets the note of a file, given its path on the drive. An empty note removes it. */
export async function setFileNote(run: RunSql, { device, name }: Device, path: string, note: string): Promise<void> {
  const changed = await run(sql`update rasterlens.items
    set properties = (properties - 'index:note') || jsonb_strip_nulls(jsonb_build_object('index:note', ${note || null}::text))
    where device = ${device} and path = ${path}::text returning id`);
  if (changed.length > 0) return;
  throw new RasterLensError("not-found", `The index has no file "${path}" on ${name}. Give its path as search does.`);
}

/**
 * Finds the indexed file at a path on a drive, the store that contains the path, or the raster that the file at the path
 * lies beside. `parts` are the path's segments.
 */
export async function findIndexedFile(run: RunSql, device: string, parts: readonly string[]) {
  const paths = [
    ".",
    ...parts.map((_, depth) => parts.slice(0, depth + 1).join("/")),
    ...listOwnerPaths(parts.join("/")),
  ];
  const rows = await run<{ root: string; path: string; size: unknown }>(sql`
    select root, path, properties -> 'index:size' as size from rasterlens.items join rasterlens.devices using (device)
    where name = ${device}::text and path = any(${paths}::text[]) and archived is null limit 1`);
  return rows.at(0);
}

/** A drive counts as plugged in if at least half of a sample of its files are present. */
async function isPluggedIn(run: RunSql, { device, root }: Device): Promise<boolean> {
  const sample = await run<{ path: string; size: unknown }>(sql`select path, properties -> 'index:size' as size
    from rasterlens.items where device = ${device} and archived is null and path is not null order by id limit ${SAMPLE_FILE_COUNT}`);
  const found = await Promise.all(sample.map(({ path, size }) => isFilePresent(root, path, size)));
  return sample.length === 0 ? existsSync(root) : 2 * found.filter(Boolean).length >= sample.length;
}

/** Lists the drives in an index, each with the number and size of its files, and whether it is plugged in. */
export async function summarizeDevices(
  run: RunSql,
): Promise<(Device & { files: number; bytes: number; pluggedIn: boolean })[]> {
  const summaries = (await listDevices(run)).map(async (device) => {
    const [totals] = await run<{ files: number; bytes: number }>(sql`
      select count(*)::float8 as files, coalesce(sum((properties ->> 'index:size')::float8), 0) as bytes
      from rasterlens.items where device = ${device.device} and archived is null`);
    return { ...device, ...totals, pluggedIn: await isPluggedIn(run, device) };
  });
  return Promise.all(summaries);
}
