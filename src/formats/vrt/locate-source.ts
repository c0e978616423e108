// Turns the name of a source into a store. A VRT is someone else's text, so this decides what it may reach.
import { RasterLensError } from "../../model/error.js";
import { getProtocol, removeSecrets, unwrapAddress } from "../../store/address.js";
import { createSubStore, getBaseName, joinKey, type Store } from "../../store/store.js";
import type { OpenContext } from "../context.js";
import { createVrtError } from "./document.js";

const ABSOLUTE_PATH = /^(\/|[a-z]:\/|file:)/i;

/** Returns a function that gives the store of each of the files that a VRT names. It reads nothing. */
export function createSourceLocator(context: OpenContext, fileNames: readonly string[]): (fileName: string) => Store {
  const { store } = context;
  const isRemote = (getProtocol(store.name) ?? "file") !== "file";
  const toAddress = (fileName: string): string => unwrapAddress(fileName.replaceAll("\\", "/"));
  const baseNames = [...new Set(fileNames)].map((fileName) => getBaseName(toAddress(fileName)));

  return (fileName) => {
    const address = toAddress(fileName);
    const isUrl = /^[a-z][a-z0-9+.-]+:\/\//i.test(address) && getProtocol(address) !== "file";
    // These are a subdataset, as in NETCDF:"a.nc":sst, and the virtual file systems that are not plain addresses.
    if (
      /^(\/vsi(?!(curl|s3|gs|az)(_streaming)?\/)|vrt:)/i.test(fileName) ||
      (getProtocol(address) && !isUrl && !ABSOLUTE_PATH.test(address))
    ) {
      throw createVrtError(`the source ${removeSecrets(fileName)}`);
    }
    // The headers and the query that the VRT was opened with go only to its own origin.
    if (isUrl) return context.resolveReference(address);
    if (!ABSOLUTE_PATH.test(address)) return createSubStore(store, joinKey("..", address));
    if (isRemote) {
      const advice = "Write it again with relative paths or with URLs.";
      throw new RasterLensError(
        "bad-url",
        `${store.name} names the local file ${fileName}, which a remote VRT may not. ${advice}`,
      );
    }
    if (context.address !== undefined) return context.resolveReference(address);
    // A VRT that was dropped or zipped can reach only the files that came with it.
    const baseName = getBaseName(address);
    if (baseNames.indexOf(baseName) === baseNames.lastIndexOf(baseName)) return createSubStore(store, `../${baseName}`);
    throw new RasterLensError(
      "bad-url",
      `${store.name} names several files called ${baseName}. Give it relative paths.`,
    );
  };
}
