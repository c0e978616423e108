import { HeaderMap } from "../transport.js";

/** The status line and the headers of a reply, and what they say about its body and its connection. */
export interface ReplyHead {
  readonly status: number;
  readonly headers: HeaderMap;
  /** The length of the body, or else how its end is marked. */
  readonly framing: number | "chunked" | "close";
  readonly isKeptAlive: boolean;
}

function parseHeaders(lines: readonly string[]): HeaderMap {
  const values = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(":");
    const name = line.slice(0, Math.max(0, colon)).toLowerCase();
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new Error("its reply has a malformed header");
    const value = /[^ \t](.*[^ \t])?/s.exec(line.slice(colon + 1))?.[0] ?? "";
    values.set(name, values.has(name) ? `${values.get(name)}, ${value}` : value);
  }
  return new HeaderMap(values);
}

/** Follows RFC 9112, 6.3. A reply that gives its length in two ways is refused, since either could be the wrong one. */
function findFraming(headers: HeaderMap): ReplyHead["framing"] {
  const [length, coding] = [headers.get("content-length"), headers.get("transfer-encoding")];
  if (length === null && coding === null) return "close";
  if (length === null && coding?.toLowerCase() === "chunked") return "chunked";
  if (coding === null && /^\d{1,15}$/.test(length ?? "")) return Number(length);
  throw new Error("its reply does not say clearly how long it is");
}

/** Parses a reply up to its first empty line (RFC 9112, sections 4 and 5). */
export function parseReplyHead(text: string, isAnswerToHead: boolean): ReplyHead {
  // A line that starts with a blank continues the one before it.
  const [statusLine, ...lines] = text.replace(/\r?\n[ \t]+/g, " ").split(/\r?\n/);
  const [, minorVersion, code] = /^HTTP\/1\.([01]) ([1-9]\d\d)(?: |$)/.exec(statusLine) ?? [];
  if (!code) throw new Error("its reply is not HTTP/1.1");
  const status = Number(code);
  const headers = parseHeaders(lines);
  const hasNoBody = isAnswerToHead || status < 200 || status === 204 || status === 304;
  const framing = hasNoBody ? 0 : findFraming(headers);
  const connection = headers.get("connection") ?? "";
  const mayBeKept = minorVersion === "1" ? !/\bclose\b/i.test(connection) : /\bkeep-alive\b/i.test(connection);
  // Some servers send a body where there should be none. It must not be taken for the start of the next reply.
  return { status, headers, framing, isKeptAlive: mayBeKept && !hasNoBody && framing !== "close" };
}
