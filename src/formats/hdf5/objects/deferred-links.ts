// xarray writes each variable's header after the values of the one before, so each header takes a request. But a
// dimension scale lists the datasets that it is attached to (HDF5 Dimension Scale Specification, `REFERENCE_LIST`).
// That shows which names are variables on the same dimensions as the first, without reading their headers.
import { asList, type JsonObject } from "../../../model/text/json.js";
import { parseNameList } from "../../cf/node-tree.js";
import { HEAD_BYTES, RUN_BYTES } from "../file/hdf5-file.js";
import type { Hdf5Dataset } from "./dataset.js";
import type { GroupLink } from "./links.js";

/** Headers in up to this many places are all read. */
const MAX_HEADER_PLACES = 3;
/** An array with fewer dimensions is too likely to be a coordinate, or to describe a mesh. */
const MIN_DIMENSIONS = 3;

type ObjectContents = [attributes: JsonObject, dataset: Hdf5Dataset | undefined];
type ContentsReader = (address: number) => Promise<ObjectContents>;
type HardLink = GroupLink & { readonly address: number };

function countPlaces(links: readonly HardLink[]): number {
  const addresses = links.map(({ address }) => address).sort((a, b) => a - b);
  return addresses.filter((address, at) => at === 0 || address - addresses[at - 1] > RUN_BYTES).length;
}

/** Returns the address of the first object that is a cube of numbers, with a list of scales. It reads none after that one. */
async function findCube(links: readonly HardLink[], read: ContentsReader): Promise<number | undefined> {
  for (const { address } of links) {
    const [attributes, dataset] = await read(address);
    if (dataset?.type.kind === "number" && dataset.shape.length >= MIN_DIMENSIONS && attributes.DIMENSION_LIST)
      return address;
  }
  return undefined;
}

/** Returns the addresses of the datasets that have the same scale as a cube on one axis. */
async function listAttached([attributes, cube]: ObjectContents, axis: number, read: ContentsReader) {
  const address = asList(asList(attributes.DIMENSION_LIST)[axis]).at(-1);
  const [scaleAttributes, scale] = typeof address === "number" ? await read(address) : [];
  // Otherwise the length of an unlimited dimension is that of its longest variable, and all of them must be read.
  const hasLength = scale?.shape[0] === cube?.shape[axis];
  const attachments = hasLength ? asList(scaleAttributes?.REFERENCE_LIST).map(asList) : [];
  return new Set(attachments.filter((attachment) => attachment[1] === axis).map(([dataset]) => dataset));
}

/** Returns the links to the variables that have the same scales as a cube, and that are not its coordinates. */
async function findSiblings(cubeAddress: number, links: HardLink[], read: ContentsReader): Promise<HardLink[]> {
  const cube = await read(cubeAddress);
  const [attributes, dataset] = cube;
  const attached = await Promise.all((dataset?.shape ?? []).map((_, axis) => listAttached(cube, axis, read)));
  const coordinates = parseNameList(attributes.coordinates);
  return links.filter(
    ({ name, address }) =>
      address !== cubeAddress &&
      attached.every((addresses) => addresses.has(address)) &&
      !coordinates.includes(name) &&
      !/^_nc4_non_coord_|_(bnds|bounds)$/.test(name),
  );
}

/**
 * Returns the addresses, by name, of a group's variables whose headers need not be read until they are opened. There
 * are none unless the headers are scattered through the file.
 */
export async function findDeferredLinks(
  links: readonly GroupLink[],
  read: ContentsReader,
): Promise<Map<string, number>> {
  const hardLinks = links.filter((link): link is HardLink => link.address !== undefined);
  const near = hardLinks.filter(({ address }) => address < HEAD_BYTES);
  const far = hardLinks.filter(({ address }) => address >= HEAD_BYTES);
  if (countPlaces(far) <= MAX_HEADER_PLACES) return new Map();
  // The listing meets any failure again, and reports it.
  const siblings = await findCube([...near, far[0]], read)
    .then((address) => (address === undefined ? [] : findSiblings(address, hardLinks, read)))
    .catch(() => []);
  return new Map(siblings.map(({ name, address }) => [name, address]));
}
