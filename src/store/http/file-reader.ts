import type { Queue } from "../../array/queue.js";
import { RasterLensError } from "../../model/error.js";
import { describeBytes, MAX_WHOLE_FILE_BYTES } from "../../model/limits.js";
import type { Cache } from "../cache.js";
import type { FileVersion } from "../file-versions.js";
import {
  type ByteRange,
  type ByteSuffix,
  clampRange,
  concatBytes,
  type FileFacts,
  fileTooLargeError,
  PROBE_RANGE,
} from "../store.js";
import type { Traffic } from "../traffic.js";
import { toDisplayUrl } from "./errors.js";
import type { OpenKeeper } from "./file-keeper.js";
import { type HttpReply, type HttpRequest, parseContentRange, sendHttpRequest } from "./request.js";
import { isRequestRefusal } from "./retry.js";
import { chooseService, type ServiceOptions } from "./services/choose-service.js";
import { HeaderMap } from "./transport.js";
import type { SampleReader } from "./versions/replicas.js";
import { takeSample, VersionGuard } from "./versions/version-guard.js";

/** What an HTTP store sends, shares and reports. */
export interface HttpOptions extends ServiceOptions {
  /** The headers to send to the source's own origin. */
  readonly headers?: HeadersInit;
  readonly cache: Cache;
  /** Limits how many requests are in flight. */
  readonly queue: Queue;
  readonly traffic?: Traffic;
  /** Called with the number of new bytes, as they arrive. */
  readonly onBytes?: (count: number) => void;
  /** If this is given, bytes are kept between visits. */
  readonly openKeeper?: OpenKeeper;
}

/** The longest reply that is read in answer to a request that only checks a file. */
const PROBE_LIMITS = { whole: 64 * 1024, part: 64 * 1024 };

function getFileVersion(reply: HttpReply): FileVersion {
  const { headers, origin, status, bytes } = reply;
  const size = status === 200 ? bytes?.length : parseContentRange(reply).size;
  // A 416 is an error page, whose ETag and date are not those of the file.
  if (status === 416) return { size };
  const modified = headers.get("last-modified") ?? undefined;
  return { size, origin, modified, etag: headers.get("etag")?.replace(/^W\//, "") };
}

/**
 * Returns the functions that read the files at and under a URL, whole or in parts, whatever the host makes of a Range
 * header. Each must be called from a task of `options.queue`, and returns undefined if there is no such file.
 */
export function createFileReader(base: URL, options: HttpOptions) {
  const { cache, queue, traffic, onBytes } = options;
  const cacheScope = cache.newScope();
  const privateHeaders = options.headers ? new Headers(options.headers) : new HeaderMap();
  const shared = { privateHeaders, queue, traffic, onBytes, ...chooseService(base, privateHeaders, options) };
  const versions = new VersionGuard();
  let hasSuffixRanges = true;
  let hasServedRange = false;
  let probeRange: string | undefined = "0-63";

  const getVersion = (url: URL): FileVersion | undefined => versions.get(toDisplayUrl(url));
  const send = (request: Omit<HttpRequest, "privateHeaders">, signal?: AbortSignal): Promise<HttpReply | undefined> =>
    sendHttpRequest({ ...shared, wasReadBefore: getVersion(request.url) !== undefined, ...request }, signal);

  const keeper = options.openKeeper?.({
    base,
    headers: options.headers,
    hasAccessKeys: options.credentials !== undefined,
    async findVersion(url, mayBeKnown) {
      if (mayBeKnown && getVersion(url)) return getVersion(url);
      const request = { url, range: `0-${PROBE_RANGE.length - 1}`, limits: { whole: 0, part: PROBE_RANGE.length } };
      const reply = await queue.run(() => send(request));
      return reply && getFileVersion(reply);
    },
    checkRange: (url, version, bytes, offset, signal) =>
      queue.run(
        () => versions.check(toDisplayUrl(url), version, takeSample(bytes, offset), reread(url, signal)),
        signal,
      ),
  });

  function keep(url: URL, offset: number | undefined, reply: HttpReply): void {
    if (offset === undefined || !reply.bytes) return;
    keeper?.keep(url, offset, reply.bytes, getFileVersion(reply), reply.headers.get("cache-control") ?? "");
  }

  const reread =
    (url: URL, signal?: AbortSignal): SampleReader =>
    async (range) => {
      const again = await send({ url, range, limits: PROBE_LIMITS }, signal);
      return again?.bytes && { version: getFileVersion(again), checksum: takeSample(again.bytes, 0).checksum };
    };

  /** Rejects if a reply is not of the same file as earlier ones. `offset` is undefined for the file's last bytes. */
  async function checkVersion(url: URL, reply: HttpReply | undefined, offset?: number, signal?: AbortSignal) {
    if (!reply) return versions.checkAbsent(toDisplayUrl(url));
    const sample = reply.status === 206 && reply.bytes ? takeSample(reply.bytes, offset) : undefined;
    return versions.check(toDisplayUrl(url), getFileVersion(reply), sample, reread(url, signal));
  }

  async function getWhole(url: URL, limit: number, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    const kept = cache.peek<Uint8Array>(cacheScope + url.pathname);
    if (kept && kept.length <= limit) return kept;
    const reply = await send({ url, limits: { whole: limit, part: 0 }, mustRevalidate: keeper !== undefined }, signal);
    if (reply && reply.status !== 200) throw wrongBytesError(url);
    if (reply && !reply.bytes) throw fileTooLargeError(toDisplayUrl(url), limit);
    if (reply) keep(url, 0, reply);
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
      const request = { url, range: `${at}-${end - 1}`, limits, fallsBackToWhole: !hasServedRange };
      const reply = await send({ ...request, onHeaders: onStart && onHeaders }, signal);
      hasServedRange ||= reply?.status === 206;
      await checkVersion(url, reply, at, signal);
      if (!reply) return undefined;
      if (reply.status === 416) break;
      if (reply.status === 200)
        return cacheWholeFile(url, reply).subarray(...clampRange(range, reply.bytes?.length ?? 0));
      const { start = at, size = 0 } = parseContentRange(reply);
      if (!reply.bytes?.length || start !== at) throw wrongBytesError(url);
      keep(url, at, reply);
      parts.push(reply.bytes);
      at += reply.bytes.length;
      end = Math.min(end, size);
    }
    return concatBytes(parts);
  }

  /** Caches the whole file that came in answer to a range request, so that it is downloaded only once. */
  function cacheWholeFile(url: URL, reply: HttpReply): Uint8Array {
    const { bytes } = reply;
    if (!bytes) {
      const fault = `${url.host} ignores range requests or compresses its replies to them, and the file is over`;
      const advice = "Serve it with no Content-Encoding, from a host that supports Range.";
      throw new RasterLensError("limit", `${fault} ${describeBytes(MAX_WHOLE_FILE_BYTES)}. ${advice}`);
    }
    if (url.href === base.href) traffic?.addSpan(0, bytes.length);
    keep(url, 0, reply);
    cache.set(cacheScope + url.pathname, bytes, bytes.length);
    return bytes;
  }

  /**
   * Returns a file's last bytes by way of its size. That comes from Content-Range. If CORS hides that, it comes from
   * HEAD, or else from the headers of a GET, and as a last resort the whole file is read.
   */
  async function getSuffixBySize(url: URL, suffix: ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    if (getVersion(url)?.size === undefined && !(await getRange(url, PROBE_RANGE, signal))) return undefined;
    const getEnd = (size: number, extraBytes = 0): Promise<Uint8Array | undefined> => {
      const [start, end] = clampRange(suffix, size);
      return getRange(url, { offset: start, length: end - start + extraBytes }, signal);
    };
    const knownSize = getVersion(url)?.size;
    if (knownSize !== undefined) return getEnd(knownSize);
    for (const method of ["HEAD", "GET"] as const) {
      // GitHub Pages gives the gzipped length unless the request has a Range, with which `fetch` declines compression.
      const sending = send({ url, method, range: "0-", limits: { whole: 0 }, wasReadBefore: false }, signal);
      const size = Number((await sending.catch(ignoreRefusal))?.headers.get("content-length"));
      // CORS also hides whether the length is a compressed one. It is right if the file has no byte after it.
      const bytes = size > 0 ? await getEnd(size, 1) : undefined;
      if (bytes?.length !== Math.min(size, suffix.suffixLength)) continue;
      versions.checkSize(toDisplayUrl(url), size);
      return bytes;
    }
    const whole = await getWhole(url, MAX_WHOLE_FILE_BYTES, signal);
    versions.checkSize(toDisplayUrl(url), whole?.length);
    return whole?.subarray(...clampRange(suffix, whole.length));
  }

  /** Returns a file's last bytes. Some hosts refuse a suffix range, ignore it, or take `-n` for `0-n`. */
  async function getSuffix(url: URL, suffix: ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    if (hasSuffixRanges) {
      const limits = { whole: suffix.suffixLength, part: suffix.suffixLength };
      const request = { url, range: `-${suffix.suffixLength}`, limits, wasReadBefore: false };
      const reply = await send(request, signal).catch(ignoreRefusal);
      const { end, size = end } = reply ? parseContentRange(reply) : {};
      if (reply === undefined || (reply?.bytes && reply.status !== 416 && end === size)) {
        await checkVersion(url, reply, undefined, signal);
        if (reply) keep(url, parseContentRange(reply).start, reply);
        return reply?.bytes;
      }
    }
    const bytes = await getSuffixBySize(url, suffix, signal);
    if (bytes) hasSuffixRanges = false;
    return bytes;
  }

  async function getSize(url: URL, signal?: AbortSignal): Promise<number | undefined> {
    if (getVersion(url)?.size === undefined) await getSuffixBySize(url, { suffixLength: PROBE_RANGE.length }, signal);
    return getVersion(url)?.size;
  }

  /** Returns whether a file of metadata exists now. */
  async function has(url: URL, signal?: AbortSignal): Promise<boolean> {
    const request = { url, range: probeRange, limits: PROBE_LIMITS, wasReadBefore: true };
    const reply = await send({ ...request, fallsBackToWhole: true }, signal);
    // Finding out that a host compresses ranges takes several attempts, so it is not done twice.
    if (reply?.status === 200) probeRange = undefined;
    // A host may answer with a login page in place of any file, so HTML does not count.
    const start = reply?.bytes ? new TextDecoder().decode(reply.bytes.subarray(0, 64)).trimStart() : undefined;
    return reply !== undefined && !(start?.startsWith("<") ?? reply.headers.get("content-type")?.includes("html"));
  }

  function describe(url: URL): FileFacts {
    const hasRanges = cache.has(cacheScope + url.pathname) ? false : hasServedRange || undefined;
    return { size: getVersion(url)?.size, hasRanges };
  }

  return { describe, keeper, getWhole, getRange, getSuffix, getSize, getVersion, has };
}

/** Returns null if a failure says only that the host does not take this kind of request, and throws any other. */
function ignoreRefusal(error: unknown): null {
  if (!isRequestRefusal(error)) throw error;
  return null;
}

function wrongBytesError(url: URL): RasterLensError {
  return new RasterLensError("network", `${url.host} sent other bytes than those asked for. Use another host.`);
}
