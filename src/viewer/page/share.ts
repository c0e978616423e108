import { keyed } from "lit/directives/keyed.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import type { RasterLens } from "../element/raster-lens.js";
import { LOCAL_PREFIX, toAbsoluteAddress } from "../layers/source-access.js";
import { splitLayerKey, toAttributeName } from "../state/key-lookup.js";
import { parsePermalink, stripCredentials } from "../state/permalink.js";
import { listSourceUrls } from "../state/view-state.js";
import { toPageUrl } from "./address-bar.js";

const COPIED_MS = 2000;

function escapeHtml(text: string): string {
  return text.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/**
 * Returns the HTML that embeds a view: a script from beside the app, and the element. If a key cannot be an attribute,
 * it returns an iframe instead.
 */
function formatEmbedCode(permalink: string): string {
  const attributes = Object.entries(parsePermalink(permalink)).map(([key, value = ""]) => {
    const name = toAttributeName(key);
    // The code will run in another page, where a relative source would point elsewhere.
    const text = splitLayerKey(key)[1] === "url" ? toAbsoluteAddress(value) : value;
    return name && `${name}="${escapeHtml(text)}"`;
  });
  if (attributes.includes(undefined))
    return `<iframe src="${escapeHtml(toPageUrl(permalink))}" title="rasterlens" style="width: 100%; height: 480px; border: 0"></iframe>`;
  return `<script src="${escapeHtml(new URL("widget/raster-lens.js", location.href).href)}"></script>\n<raster-lens ${attributes.join(" ")}></raster-lens>`;
}

/** The buttons that copy a view's link or its embed code. */
export class ShareButtons {
  readonly #lens: RasterLens;
  readonly #onChange: () => void;
  /** The name of the button that says "Copied" for the moment. */
  #copied: string | undefined;
  /** The addresses of the layers when the user chose to include their access keys. A new one needs a new choice. */
  #sharedSources: string | undefined;

  constructor(lens: RasterLens, onChange: () => void) {
    this.#lens = lens;
    this.#onChange = onChange;
  }

  render(): TemplateResult {
    const { permalink } = this.#lens;
    const urls = listSourceUrls(parsePermalink(permalink));
    const sources = urls.join(" ");
    const isLocal = urls.some((url) => url.startsWith(LOCAL_PREFIX));
    const renderButton = (name: string, text: (permalink: string) => string): TemplateResult =>
      html`<button
        type="button"
        class="copy"
        aria-live="polite"
        title=${isLocal ? "Only someone who has the same file can open this" : nothing}
        @click=${() => this.#copy(name, text)}
      >${this.#copied === name ? "Copied" : name}</button>`;
    const onToggle = (event: Event): void => {
      this.#sharedSources = (event.target as HTMLInputElement).checked ? sources : undefined;
    };
    const choice = html`<label class="check" title="The address has a query that may be a secret. Anyone with it can read the data.">
      <input type="checkbox" .checked=${this.#sharedSources === sources} @change=${onToggle} />Include access key
    </label>`;
    return html`${stripCredentials(permalink) === permalink ? nothing : keyed(sources, choice)}
      ${renderButton("Copy link", toPageUrl)} ${isLocal ? nothing : renderButton("Embed", formatEmbedCode)}`;
  }

  async #copy(name: string, format: (permalink: string) => string): Promise<void> {
    const { permalink } = this.#lens;
    const text = format(
      listSourceUrls(parsePermalink(permalink)).join(" ") === this.#sharedSources
        ? permalink
        : stripCredentials(permalink),
    );
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A page on plain http has no clipboard, and a user may refuse it.
      prompt("Copy this:", text);
      return;
    }
    this.#showCopied(name);
    setTimeout(() => this.#copied === name && this.#showCopied(undefined), COPIED_MS);
  }

  #showCopied(copied: string | undefined): void {
    this.#copied = copied;
    this.#onChange();
  }
}
