import { parseReplyHead, type ReplyHead } from "./reply-head.js";

/** The most text in one reply, apart from the lengths of its chunks. Node's own limit is 16 KB unless it is raised. */
const MAX_TEXT_BYTES = 256 * 1024;
const LINE_FEED = 0x0a;

/** What a {@link ReplyParser} reports. The bytes are a view of those that it was given. */
export interface ReplyListener {
  onHead(head: ReplyHead): void;
  onBody(bytes: Uint8Array): void;
}

/** Takes one reply apart as its bytes arrive, in pieces of any size. It throws if they are not HTTP/1.1 (RFC 9112). */
export class ReplyParser {
  readonly #listener: ReplyListener;
  readonly #isAnswerToHead: boolean;
  #state: "head" | "body" | "chunk size" | "chunk" | "chunk end" | "trailers" | "done" = "head";
  /** The bytes that are left of the body or the chunk. It is Infinity for a body that ends with the connection. */
  #remaining = 0;
  #line = "";
  #headLines: string[] = [];
  #textBytes = 0;

  constructor(listener: ReplyListener, isAnswerToHead: boolean) {
    this.#listener = listener;
    this.#isAnswerToHead = isAnswerToHead;
  }

  get isDone(): boolean {
    return this.#state === "done";
  }

  /** Whether the reply is whole if the connection closes now. */
  get mayClose(): boolean {
    return this.#remaining === Infinity;
  }

  /** Parses the next bytes, and returns how many of them belong to this reply. */
  write(bytes: Uint8Array): number {
    let at = 0;
    while (at < bytes.length && !this.isDone)
      at = this.#remaining > 0 ? this.#readBody(bytes, at) : this.#readText(bytes, at);
    return at;
  }

  #readBody(bytes: Uint8Array, start: number): number {
    const end = Math.min(bytes.length, start + this.#remaining);
    this.#remaining -= end - start;
    if (this.#remaining === 0) this.#state = this.#state === "chunk" ? "chunk end" : "done";
    this.#listener.onBody(bytes.subarray(start, end));
    return end;
  }

  #readText(bytes: Uint8Array, start: number): number {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    this.#textBytes += end - start;
    if (this.#textBytes > MAX_TEXT_BYTES) throw new Error("its reply's headers are too long");
    this.#line += Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString("latin1");
    if (bytes[end - 1] !== LINE_FEED) return end;
    const line = this.#line.slice(0, this.#line.endsWith("\r\n") ? -2 : -1);
    this.#line = "";
    if (this.#state === "head") this.#readHeadLine(line);
    else this.#readChunkLine(line);
    return end;
  }

  #readHeadLine(line: string): void {
    if (line !== "") this.#headLines.push(line);
    if (line !== "" || this.#headLines.length === 0) return;
    const head = parseReplyHead(this.#headLines.splice(0).join("\n"), this.#isAnswerToHead);
    // An interim reply, such as 103 Early Hints, is followed by the real one.
    if (head.status < 200) return;
    const { framing } = head;
    this.#state = framing === "chunked" ? "chunk size" : framing === 0 ? "done" : "body";
    if (framing !== "chunked") this.#remaining = framing === "close" ? Infinity : framing;
    this.#listener.onHead(head);
  }

  /** Reads a line between the chunks of a body (RFC 9112, 7.1). */
  #readChunkLine(line: string): void {
    if (this.#state === "trailers") {
      if (line === "") this.#state = "done";
    } else if (this.#state === "chunk end" && line === "") {
      this.#state = "chunk size";
    } else if (this.#state === "chunk size" && /^[\da-f]{1,16}[ \t]*(;|$)/i.test(line)) {
      this.#remaining = Number.parseInt(line, 16);
      this.#state = this.#remaining > 0 ? "chunk" : "trailers";
      this.#textBytes = 0;
    } else throw new Error("its reply has a malformed chunk");
  }
}
