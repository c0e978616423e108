import { discardResponse, type Transport, type TransportResponse } from "../transport.js";

/** How a pointer file starts. Git LFS's specification limits one to less than 1,024 bytes. */
const POINTER_START = "version https://git-lfs.github.com/spec/";
const POINTER_RANGE = "bytes=0-1023";

/** Returns whether a reply holds a pointer, and leaves its body to be read. A pointer arrives in one piece. */
async function isPointer(response: TransportResponse): Promise<boolean> {
  if (!response.ok || !response.body) return false;
  const reader = response.clone().body?.getReader();
  const start = await reader?.read().catch(() => undefined);
  reader?.cancel().catch(() => undefined);
  return new TextDecoder().decode(start?.value?.subarray(0, POINTER_START.length)) === POINTER_START;
}

/**
 * Returns a transport for raw.githubusercontent.com. For a file that is kept in Git LFS, that host sends a short text
 * that points to the file, and media.githubusercontent.com has the file itself.
 */
export function withGitLfs(send: Transport): Transport {
  /** Whether each file that has been seen is in LFS, by its path. */
  const isInLfs = new Map<string, boolean>();
  return async (url, init) => {
    if (!isInLfs.has(url.pathname)) {
      const [, lastByte] = /^bytes=0-(\d+)$/.exec(init.headers.get("range") ?? POINTER_RANGE) ?? [];
      const showsStart = init.method !== "HEAD" && Number(lastByte) >= POINTER_START.length;
      const probe = { ...init, method: "GET", headers: new Headers({ range: POINTER_RANGE }) };
      const response = await send(url, showsStart ? init : probe);
      if (!response.ok) return response;
      isInLfs.set(url.pathname, await isPointer(response));
      if (showsStart && !isInLfs.get(url.pathname)) return response;
      discardResponse(response);
    }
    if (!isInLfs.get(url.pathname)) return send(url, init);
    const media = new URL(`https://media.githubusercontent.com/media${url.pathname}`);
    return send(media, { ...init, privateHeaders: new Headers() });
  };
}
