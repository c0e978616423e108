import type { Queue } from "../../array/queue.js";
import { RasterLensError } from "../../model/error.js";
import { describeBytes, MAX_BLOCK_BYTES, MAX_WHOLE_FILE_BYTES } from "../../model/limits.js";
import type { Cache } from "../cache.js";
import { type FileVersion, FileVersions } from "../file-versions.js";
import {
  type ByteRange,
  type ByteSuffix,
  clampRange,
  concatBytes,
  fileTooLargeError,
  PROBE_RANGE,
  type Store,
} from "../store.js";
import type { Traffic } from "../traffic.js";
import { toDisplayUrl } from "./errors.js";
import { createFolderLister } from "./listing.js";
import { type HttpReply, type HttpRequest, parseContentRange, sendHttpRequest } from "./request.js";
import { isRequestRefusal } from "./retry.js";

/** What an HTTP store sends, shares and reports. */
export interface HttpOptions {
  /** The headers to send to the source's own origin. */
  readonly headers?: HeadersInit;
  readonly cache: Cache;
  /** Limits how many requests are in flight. */
  readonly queue: Queue;
  readonly traffic?: Traffic;
  /** Called with the number of new bytes, as they arrive. */
  readonly onBytes?: (count: number) => void;
}

/** The longest reply that `has` reads, from a host that ignores the range that it asks for. */
const MAX_PROBE_BYTES = 64 * 1024;

function getFileVersion(reply: HttpReply): FileVersion {
  const { headers, origin, status, bytes } = reply;
  const size = status === 200 ? bytes?.length : parseContentRange(reply).size;
  // A 416 is an error page, whose ETag and date are not those of the file.
  if (status === 416) return { size };
  const modified = headers.get("last-modified") ?? undefined;
  return { size, origin, modified, etag: headers.get("etag")?.replace(/^W\//, "") };
}

/** Returns a store that reads a file, or a folder of files, on a web host. The URL's query is sent with every key. */
export function createHttpStore(base: URL, { headers, cache, queue, traffic, onBytes }: HttpOptions): Store {
  const cacheScope = cache.newScope();
  const privateHeaders = new Headers(headers);
  const versions = new FileVersions();
  let hasSuffixRanges = true;

  function resolveKey(key: string): URL {
    const url = new URL(base);
    if (key) url.pathname = `${base.pathname.replace(/\/$/, "")}/${key.split("/").map(encodeURIComponent).join("/")}`;
    return url;
  }

  const send = (request: Omit<HttpRequest, "privateHeaders">, signal?: AbortSignal): Promise<HttpReply | undefined> =>
    sendHttpRequest(
      {
        privateHeaders,
        traffic,
        onBytes,
        wasReadBefore: versions.get(toDisplayUrl(request.url)) !== undefined,
        ...request,
      },
      signal,
    );

  async function getWhole(url: URL, limit: number, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    const reply = await send({ url, limits: { whole: limit, part: 0 } }, signal);
    if (reply && reply.status !== 200) throw wrongBytesError(url);
    if (reply && !reply.bytes) throw fileTooLargeError(toDisplayUrl(url), limit);
    return reply?.bytes;
  }

  async function getRange(
    url: URL,
    range: ByteRange,
    signal?: AbortSignal,
    onStart?: (bytes: Uint8Array) => void,
  ): Promise<Uint8Array | undefined> {
    const parts: Uint8Array[] = [];
    // Bytes are handed on before the reply ends only if its headers show that they are the right ones.
    const onHeaders: HttpRequest["onHeaders"] = (reply) => {
      const { start } = parseContentRange(reply);
      const isRangeAsked =
        start === range.offset || (start === undefined && Number(reply.headers.get("content-length")) === range.length);
      const isSameFile =
        reply.status === 206 && parts.length === 0 && versions.isUnchanged(toDisplayUrl(url), getFileVersion(reply));
      return isRangeAsked && isSameFile ? onStart : undefined;
    };
    // A host may send less than it was asked for, and is then asked for the rest.
    for (let at = range.offset, end = at + range.length; at < end; ) {
      const whole = cache.peek<Uint8Array>(cacheScope + url.pathname);
      if (whole) return whole.subarray(...clampRange(range, whole.length));
      const limits = { whole: MAX_WHOLE_FILE_BYTES, part: end - at };
      const reply = await send({ url, range: `${at}-${end - 1}`, limits, onHeaders: onStart && onHeaders }, signal);
      versions.check(toDisplayUrl(url), reply && getFileVersion(reply));
      if (!reply) return undefined;
      if (reply.status === 416) break;
      if (reply.status === 200)
        return cacheWholeFile(url, reply).subarray(...clampRange(range, reply.bytes?.length ?? 0));
      const { start = at, size = 0 } = parseContentRange(reply);
      if (!reply.bytes?.length || start !== at) throw wrongBytesError(url);
      parts.push(reply.bytes);
      at += reply.bytes.length;
      end = Math.min(end, size);
    }
    return concatBytes(parts);
  }

  /** Caches the whole file that a host sent in answer to a range request, so that it is downloaded only once. */
  function cacheWholeFile(url: URL, { bytes }: HttpReply): Uint8Array {
    if (!bytes) {
      const fault = `${url.host} ignores range requests, and the file is over ${describeBytes(MAX_WHOLE_FILE_BYTES)}`;
      throw new RasterLensError("limit", `${fault}. Serve it from a host that supports Range.`);
    }
    if (url.href === base.href) traffic?.addSpan(0, bytes.length);
    cache.set(cacheScope + url.pathname, bytes, bytes.length);
    return bytes;
  }

  /**
   * Returns a file's size from Content-Range. If CORS hides that, it tries HEAD, then the headers of a GET, and last
   * the length of the whole file.
   */
  async function fetchSize(url: URL, signal?: AbortSignal): Promise<number | undefined> {
    const getKnownSize = (): number | undefined => versions.get(toDisplayUrl(url))?.size;
    if (getKnownSize() === undefined && !(await getRange(url, PROBE_RANGE, signal))) return undefined;
    for (const method of ["HEAD", "GET"] as const) {
      if (getKnownSize() !== undefined) break;
      const sending = send({ url, method, limits: { whole: 0 }, wasReadBefore: false }, signal);
      const reply = await (method === "HEAD" ? sending.catch(ignoreRefusal) : sending);
      const size = Number(reply?.headers.get("content-length"));
      if (size > 0) versions.check(toDisplayUrl(url), { size });
    }
    return getKnownSize() ?? (await getWhole(url, MAX_WHOLE_FILE_BYTES, signal))?.length;
  }

  /**
   * Returns a file's last bytes. Some hosts refuse a suffix range, ignore it, or take `-n` for `0-n`. Those are asked
   * for the file's size, and then for a plain range.
   */
  async function getSuffix(url: URL, range: ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    if (hasSuffixRanges) {
      const limits = { whole: range.suffixLength, part: range.suffixLength };
      const reply = await send({ url, range: `-${range.suffixLength}`, limits, wasReadBefore: false }, signal).catch(
        ignoreRefusal,
      );
      if (reply === undefined) {
        versions.check(toDisplayUrl(url), undefined);
        return undefined;
      }
      const { end, size = end } = reply ? parseContentRange(reply) : {};
      if (reply?.bytes && reply.status !== 416 && end === size) {
        versions.check(toDisplayUrl(url), getFileVersion(reply));
        return reply.bytes;
      }
    }
    const size = await fetchSize(url, signal);
    if (size === undefined) return undefined;
    hasSuffixRanges = false;
    const [start, end] = clampRange(range, size);
    return getRange(url, { offset: start, length: end - start }, signal);
  }

  const list = createFolderLister((url, limit, signal) => queue.run(() => getWhole(url, limit, signal), signal));
  return {
    name: toDisplayUrl(base),

    get(key, range, signal, limit = MAX_BLOCK_BYTES, onStart) {
      const url = resolveKey(key);
      return queue.run(() => {
        if (!range) return getWhole(url, limit, signal);
        if ("suffixLength" in range) return getSuffix(url, range, signal);
        return getRange(url, range, signal, onStart);
      }, signal);
    },

    list: (key, signal) => list(resolveKey(key), signal),

    size: (signal) => queue.run(() => fetchSize(base, signal), signal),

    getVersion: () => versions.get(toDisplayUrl(base)),

    async has(key, signal) {
      const limits = { whole: MAX_PROBE_BYTES, part: MAX_PROBE_BYTES };
      const reply = await queue.run(
        () => send({ url: resolveKey(key), range: "0-63", limits, wasReadBefore: true }, signal),
        signal,
      );
      // A host may answer with a login page in place of any file, so HTML does not count.
      const start = reply?.bytes ? new TextDecoder().decode(reply.bytes.subarray(0, 64)).trimStart() : undefined;
      return reply !== undefined && !(start?.startsWith("<") ?? reply.headers.get("content-type")?.includes("html"));
    },
  };
}

/** Returns null if a failure says only that the host does not take this kind of request, and throws any other. */
function ignoreRefusal(error: unknown): null {
  if (!isRequestRefusal(error)) throw error;
  return null;
}

function wrongBytesError(url: URL): RasterLensError {
  return new RasterLensError("network", `${url.host} sent other bytes than those asked for. Use another host.`);
}
