import { asRasterLensError, hasCode, RasterLensError } from "../model/error.js";
import type { VariableInfo } from "../reader/drawable.js";
import type { Reader } from "../reader/reader.js";
import { webUrl } from "../store/source.js";

/** Text that is not a whole URL is looked for beside the page. When it is not there, it was seldom meant as a path. */
function explained(error: unknown, address: string): unknown {
  if (!hasCode(error, "not-found") || URL.canParse(address)) return error;
  const advice = "For a file on another host, give its whole address, starting with https://.";
  if (/\s/.test(address) || !/[./]/.test(address)) {
    return new RasterLensError("bad-url", `"${address}" is not a URL. ${advice}`);
  }
  return new RasterLensError("not-found", `${error.message} ${advice}`);
}

/** Keeps one source and one of its variables open. What it holds is always of the latest request. */
export class VariableLoader {
  isOpen = false;
  names: readonly string[] = [];
  info: VariableInfo | undefined;
  error: RasterLensError | undefined;
  readonly #reader: Reader;
  readonly #onChange: () => void;
  #source: { url: string; controller: AbortController; opened: Promise<void> } | undefined;
  #variable: { name: string | undefined; controller: AbortController } | undefined;

  constructor(reader: Reader, onChange: () => void) {
    this.#reader = reader;
    this.#onChange = onChange;
  }

  load(url: string | undefined, name: string | undefined): void {
    if (url !== this.#source?.url) this.reset();
    if (url === undefined) return;
    if (this.#variable && (name ?? this.names[0]) === (this.#variable.name ?? this.names[0])) return;
    this.#source ??= this.#open(url);
    this.#variable?.controller.abort();
    const controller = new AbortController();
    this.#variable = { name, controller };
    this.info = this.error = undefined;
    const settle = (info?: VariableInfo, error?: RasterLensError): void => {
      if (controller.signal.aborted) return;
      [this.info, this.error] = [info, error];
      this.#onChange();
    };
    this.#source.opened
      .then(() => this.#reader.variable(name, controller.signal))
      .then(settle, (error: unknown) => settle(undefined, asRasterLensError(error)));
  }

  /** Forgets the source, so that the next `load` opens it afresh. */
  reset(): void {
    this.#source?.controller.abort();
    this.#variable?.controller.abort();
    this.#source = this.#variable = this.info = this.error = undefined;
    this.names = [];
    this.isOpen = false;
  }

  #open(url: string): { url: string; controller: AbortController; opened: Promise<void> } {
    const controller = new AbortController();
    const open = async (): Promise<void> => {
      this.names = await this.#reader.open(webUrl(url, document.baseURI).href, controller.signal);
      this.isOpen = true;
    };
    return { url, controller, opened: open().catch((error: unknown) => Promise.reject(explained(error, url))) };
  }
}
