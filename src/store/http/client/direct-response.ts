import type { HeaderList, TransportResponse } from "../transport.js";
import type { RawReply } from "./connection.js";

/**
 * A reply that came over one of the library's own connections. A body that cannot be read straight into a buffer is
 * handed to a real `Response`, whose code Node takes 15 ms to load.
 */
export class DirectResponse implements TransportResponse {
  readonly type = "basic";
  readonly url: string;
  readonly redirected: boolean;
  readonly status: number;
  readonly ok: boolean;
  readonly headers: HeaderList;
  readonly #reply: RawReply;
  #streamed: Response | undefined;

  constructor(url: URL, redirected: boolean, reply: RawReply) {
    this.url = url.origin + url.pathname + url.search;
    this.redirected = redirected;
    this.status = reply.head.status;
    this.ok = this.status < 300;
    this.headers = reply.head.headers;
    this.#reply = reply;
  }

  get directBody(): TransportResponse["directBody"] {
    const { head, body } = this.#reply;
    if (this.#streamed || typeof head.framing !== "number" || this.headers.has("content-encoding")) return undefined;
    return { length: head.framing, readInto: (bytes, onBytes) => body.readInto(bytes, onBytes) };
  }

  get body(): Response["body"] {
    return this.#stream().body;
  }

  clone(): Response {
    return this.#stream().clone();
  }

  json(): Promise<unknown> {
    return this.#stream().json();
  }

  discard(): void {
    this.#reply.body.cancel();
  }

  #stream(): Response {
    const { body } = this.#reply;
    const contentEncoding = this.headers.get("content-encoding");
    let decoded: AsyncIterator<Uint8Array, void> | undefined;
    const readPart = async () => {
      if (!contentEncoding) return body.read();
      decoded ??= (await import("./content-coding.js")).decodeContent(body, contentEncoding);
      return (await decoded.next()).value;
    };
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const part = await readPart().catch((error: unknown) => {
        body.cancel();
        throw error;
      });
      if (part) controller.enqueue(part);
      else controller.close();
    };
    this.#streamed ??= new Response(new ReadableStream({ pull, cancel: () => body.cancel() }));
    return this.#streamed;
  }
}
