import { corruptError, getErrorMessage, hasCode, isAbort, RasterLensError } from "../../../model/error.js";
import { limitError, MAX_LISTED_NODES, MAX_NESTING } from "../../../model/limits.js";
import type { JsonObject } from "../../../model/text/json.js";
import { joinKey } from "../../../store/store.js";
import type { MetadataReader } from "../file/hdf5-file.js";
import { MAX_SOFT_LINK_HOPS } from "../limits.js";
import { readAttributes } from "./attributes.js";
import { type Hdf5Dataset, readDataset } from "./dataset.js";
import { findDeferredLinks } from "./deferred-links.js";
import { type GroupLink, readLinks } from "./links.js";
import { readObjectHeader } from "./object-header.js";

/** A group or a dataset under one of its names. */
export interface Hdf5Node {
  /** The path from the root, with "/" at neither end. */
  readonly path: string;
  /** The address of its header, by which references name it. */
  readonly address: number;
  readonly attributes: JsonObject;
  /** This is absent for a group. */
  readonly dataset?: Hdf5Dataset;
}

/** All that a file holds. */
export interface Hdf5Listing {
  /** The members of each group come in order, and before those of the groups within it. */
  readonly nodes: readonly Hdf5Node[];
  /** For each path that could not be read, the reason. */
  readonly failures: ReadonlyMap<string, RasterLensError>;
  /** The names in the root group, in order. */
  readonly rootNames: readonly string[];
  /** The addresses of the root's variables whose headers have not been read, by name. They are not in `nodes`. */
  readonly deferred: ReadonlyMap<string, number>;
}

/** Reads a dataset that a listing deferred. */
export async function readDeferredNode(reader: MetadataReader, path: string, address: number): Promise<Hdf5Node> {
  const messages = await readObjectHeader(reader, address);
  const [attributes, dataset] = await Promise.all([readAttributes(reader, messages), readDataset(reader, messages)]);
  return { path, address, attributes, dataset };
}

/**
 * Lists the groups and datasets of a file, with their attributes. The members of a group are read at once, and one
 * that is damaged does not stop the others.
 */
export async function listHdf5File(reader: MetadataReader): Promise<Hdf5Listing> {
  const { name: fileName, superblock } = reader.file;
  const failures = new Map<string, RasterLensError>();
  let linkCount = 0;
  let deferred = new Map<string, number>();

  const getHeader = (address: number) => reader.loadOnce(`header ${address}`, () => readObjectHeader(reader, address));
  const getLinks = (address: number): Promise<GroupLink[]> =>
    reader.loadOnce(`links ${address}`, async () => readLinks(reader, await getHeader(address)));
  const getContents = (address: number): Promise<[JsonObject, Hdf5Dataset | undefined]> =>
    reader.loadOnce(`contents ${address}`, async () => {
      const messages = await getHeader(address);
      return Promise.all([readAttributes(reader, messages), readDataset(reader, messages)]);
    });

  /** Returns the address that a link in a group leads to, or undefined for a soft link to nothing. */
  async function followLink(groupAddress: number, link: GroupLink, path: string): Promise<number | undefined> {
    let current = groupAddress;
    let pendingNames: string[] = [];
    for (let next: GroupLink | undefined = link, hops = 0; next && hops <= MAX_SOFT_LINK_HOPS; ) {
      if (next.address !== undefined) {
        current = next.address;
      } else if (next.target !== undefined) {
        hops++;
        if (next.target.startsWith("/")) current = superblock.rootAddress;
        pendingNames = [...next.target.split("/").filter((name) => name !== "" && name !== "."), ...pendingNames];
      } else {
        const fault = `"${path}" in ${fileName} is a link to another file, which is not followed.`;
        throw new RasterLensError("unsupported", `${fault} Open that file itself.`);
      }
      const name = pendingNames.shift();
      if (name === undefined) return current;
      const links = await getLinks(current);
      reader.charge(links.length);
      next = links.find((one) => one.name === name);
    }
    return undefined;
  }

  /** Lists an object and all below it. `ancestors` are the addresses of the groups above it. */
  async function listObject(address: number, path: string, ancestors: readonly number[]): Promise<Hdf5Node[]> {
    if (ancestors.length > MAX_NESTING)
      throw limitError(`The groups of ${fileName} are nested`, MAX_NESTING, "deep", "Flatten them.");
    const listMembers = async (links: GroupLink[]): Promise<Hdf5Node[][]> => {
      linkCount += links.length;
      if (linkCount > MAX_LISTED_NODES)
        throw limitError(`${fileName} has`, MAX_LISTED_NODES, "groups and datasets", "Split it.");
      if (path === "") deferred = await findDeferredLinks(links, getContents);
      const wanted = path === "" ? links.filter(({ name }) => !deferred.has(name)) : links;
      return Promise.all(wanted.map((link) => listMember(link, joinKey(path, link.name), [...ancestors, address])));
    };
    const [[attributes, dataset], members] = await Promise.all([
      getContents(address),
      getLinks(address).then(listMembers),
    ]);
    const below = members.flatMap((nodes) => nodes.slice(1));
    return [{ path, address, attributes, dataset }, ...members.flatMap((nodes) => nodes.slice(0, 1)), ...below];
  }

  async function listMember(link: GroupLink, path: string, ancestors: readonly number[]): Promise<Hdf5Node[]> {
    try {
      const address = await followLink(ancestors[ancestors.length - 1], link, path);
      // A group may hold a link to itself or to a group above it.
      return address === undefined || ancestors.includes(address) ? [] : await listObject(address, path, ancestors);
    } catch (error) {
      // The parsers throw ordinary errors. Our own, such as a failed request or a limit, concern the whole file.
      if (hasCode(error, "unsupported")) failures.set(path, error);
      else if (error instanceof RasterLensError || isAbort(error)) throw error;
      else failures.set(path, corruptError(`"${path}" in ${fileName}`, getErrorMessage(error), error));
      return [];
    }
  }

  const nodes = await listObject(superblock.rootAddress, "", []);
  const rootNames = (await getLinks(superblock.rootAddress)).map(({ name }) => name);
  return { nodes, failures, rootNames, deferred };
}
