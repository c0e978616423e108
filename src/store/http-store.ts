import { hasCode, RasterLensError } from "../model/error.js";
import { describeBytes, MAX_BLOCK_BYTES, MAX_WHOLE_FILE_BYTES } from "../model/limits.js";
import type { Cache } from "./cache.js";
import { connectionFailure, fetchFailure, nameOfUrl, statusFailure } from "./http-failure.js";
import type { Queue } from "./queue.js";
import { type ByteRange, type ByteSuffix, concatBytes, type Store, spanOf } from "./store.js";

export interface HttpOptions {
  readonly headers?: HeadersInit;
  readonly cache: Cache;
  readonly queue: Queue;
  /** Told of bytes as they arrive. */
  readonly onBytes?: (count: number) => void;
}

const MAX_LISTING_BYTES = 4 * 2 ** 20;

/** A file, or a folder of files, on a web host. The query string goes with every key. */
export function httpStore(base: URL, { headers, cache, queue, onBytes }: HttpOptions): Store {
  const scope = cache.newScope();
  let hasSuffixRanges = true;

  function urlOf(key: string): URL {
    const url = new URL(base);
    if (key) url.pathname = `${base.pathname.replace(/\/$/, "")}/${key.split("/").map(encodeURIComponent).join("/")}`;
    return url;
  }

  /** A reply with a body to read, or undefined if there is no such file. */
  async function send(url: URL, range?: string, signal?: AbortSignal, method = "GET"): Promise<Response | undefined> {
    const all = new Headers(headers);
    if (range) all.set("range", `bytes=${range}`);
    // Chromium queues requests to one URL behind its cache lock unless the cache is bypassed.
    const attempt = (): Promise<Response> =>
      fetch(url, { method, headers: all, signal, cache: range ? "no-store" : "default" });
    // Hosts close idle connections, so one failure says little. A second is worth explaining.
    const response = await attempt()
      .catch(attempt)
      .catch(async (error: unknown) => {
        throw await fetchFailure(url, error, signal);
      });
    if (response.ok || response.status === 416) return response;
    await response.body?.cancel();
    if (response.status === 404 || response.status === 410) return undefined;
    throw statusFailure(url, response.status);
  }

  /** The body, or undefined if it is longer than `limit`. */
  async function receive(url: URL, response: Response, limit: number, signal?: AbortSignal) {
    const reader = response.body?.getReader();
    const parts: Uint8Array[] = [];
    let isOver = Number(response.headers.get("content-length")) > limit;
    try {
      for (let total = 0; reader && !isOver; isOver = total > limit) {
        const { value } = await reader.read();
        if (!value) break;
        parts.push(value);
        total += value.length;
        onBytes?.(value.length);
      }
      if (isOver) await reader?.cancel();
    } catch (error) {
      signal?.throwIfAborted();
      throw connectionFailure(url, error);
    }
    return isOver ? undefined : concatBytes(parts);
  }

  async function getWhole(url: URL, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    const response = await send(url, undefined, signal);
    if (!response) return undefined;
    const bytes = await receive(url, response, MAX_BLOCK_BYTES, signal);
    if (bytes) return bytes;
    const limit = describeBytes(MAX_BLOCK_BYTES);
    throw new RasterLensError("limit", `${nameOfUrl(url)} is over ${limit}. Rewrite the data with smaller chunks.`);
  }

  async function getRange(url: URL, range: ByteRange, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    let whole = cache.peek<Uint8Array>(scope + url.pathname);
    if (!whole) {
      const response = await send(url, `${range.offset}-${range.offset + range.length - 1}`, signal);
      if (!response) return undefined;
      if (response.status === 416) return new Uint8Array();
      if (response.status === 206) {
        const bytes = await receive(url, response, range.length, signal);
        const start = contentRange(response)?.start ?? range.offset;
        if (bytes && start === range.offset) return bytes;
        throw new RasterLensError("network", `${url.host} sent other bytes than those asked for. Use another host.`);
      }
      whole = await receive(url, response, MAX_WHOLE_FILE_BYTES, signal);
      if (!whole) {
        const fault = `${url.host} ignores range requests, and the file is over ${describeBytes(MAX_WHOLE_FILE_BYTES)}`;
        throw new RasterLensError("limit", `${fault}. Serve it from a host that supports Range.`);
      }
      cache.set(scope + url.pathname, whole, whole.length);
    }
    return whole.subarray(...spanOf(range, whole.length));
  }

  /** Some hosts refuse a suffix range, ignore it, or take `-n` for `0-n`. Those are asked for the size instead. */
  async function getSuffix(url: URL, range: ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    if (hasSuffixRanges) {
      try {
        const response = await send(url, `-${range.suffixLength}`, signal);
        if (!response) return undefined;
        const bytes = await receive(url, response, range.suffixLength, signal);
        if (bytes && response.ok && contentRange(response)?.isLast !== false) return bytes;
      } catch (error) {
        if (!hasCode(error, "cors", "network")) throw error;
      }
      hasSuffixRanges = false;
    }
    const head = await send(url, undefined, signal, "HEAD");
    if (!head) return undefined;
    const size = head.headers.get("content-length");
    if (size === null) throw new RasterLensError("network", `${url.host} gives no size for ${url.pathname}.`);
    const [start, end] = spanOf(range, Number(size));
    return getRange(url, { offset: start, length: end - start }, signal);
  }

  return {
    name: nameOfUrl(base),

    get(key, range, signal) {
      const url = urlOf(key);
      return queue.run(() => {
        if (!range) return getWhole(url, signal);
        return "suffixLength" in range ? getSuffix(url, range, signal) : getRange(url, range, signal);
      }, signal);
    },

    /** Reads the index page that nginx, Apache and Python's server make for a folder. */
    async list(key, signal) {
      const url = urlOf(key);
      url.pathname = url.pathname.replace(/\/?$/, "/");
      const response = await send(url, undefined, signal).catch(() => signal?.throwIfAborted());
      const page = response ? await receive(url, response, MAX_LISTING_BYTES, signal) : undefined;
      return page && foldersLinkedFrom(new TextDecoder().decode(page));
    },
  };
}

function contentRange(response: Response): { start: number; isLast: boolean } | undefined {
  const match = /(\d+)-(\d+)\/(\d+|\*)/.exec(response.headers.get("content-range") ?? "");
  if (!match) return undefined;
  return { start: Number(match[1]), isLast: match[3] === "*" || Number(match[2]) + 1 === Number(match[3]) };
}

function foldersLinkedFrom(html: string): string[] {
  const links = html.matchAll(/href="(?:\.\/)?((?:[^"/?#:%]|%[0-9a-f]{2})+)\/"/gi);
  return [...new Set(Array.from(links, ([, name]) => decodeURIComponent(name)))];
}
