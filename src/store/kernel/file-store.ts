import { Queue } from "../../array/queue.js";
import { CONCURRENT_REQUESTS, MAX_BLOCK_BYTES } from "../../model/limits.js";
import { getProtocol, percentDecode } from "../address.js";
import { FileVersions } from "../file-versions.js";
import { fileTooLargeError, PROBE_RANGE, type Store } from "../store.js";
import type { AskKernel } from "./protocol.js";

const requests = new Queue(CONCURRENT_REQUESTS);

/** Returns the path that a `file:` URL stands for, or a path as it is. A host is that of a Windows share. */
function toPath(address: string): string {
  if (getProtocol(address) !== "file") return address;
  const { host, pathname } = new URL(address);
  return (host && `//${host}`) + percentDecode(pathname).replace(/^\/(?=[a-z]:)/i, "");
}

/** Returns a store that reads a file or a folder on the machine of a notebook's kernel. */
export function createKernelFileStore(ask: AskKernel, address: string): Store {
  const root = toPath(address).replace(/(?<=.)\/+$/, "");
  const versions = new FileVersions();
  const locate = (key: string): string => (key ? `${root}/${key}` : root);

  const get: Store["get"] = async (key, range, signal, limit = MAX_BLOCK_BYTES) => {
    const path = locate(key);
    // A range may be a larger object, of which the kernel needs only these members.
    const plainRange = range && ("offset" in range ? { offset: range.offset, length: range.length } : range);
    const { bytes, version } = await requests.run(
      () => ask({ kind: "file", path, range: plainRange, limit }, signal),
      signal,
    );
    if (range) versions.check(path, version);
    if (!range && Number(version?.size) > limit) throw fileTooLargeError(path, limit);
    return version && bytes;
  };

  return {
    name: root,
    get,
    list: async (key, signal) => (await ask({ kind: "list", path: locate(key) }, signal)).names,
    has: async (key, signal) => {
      const request = { kind: "file", path: locate(key), limit: 0 } as const;
      return (await ask(request, signal)).version !== undefined;
    },
    getVersion: () => versions.get(root),
    async size(signal) {
      if (!versions.get(root)) await get("", PROBE_RANGE, signal);
      return versions.get(root)?.size;
    },
  };
}
