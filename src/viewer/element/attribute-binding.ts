import { toAttributeName, toViewKey } from "../state/key-lookup.js";
import { formatPermalink } from "../state/permalink.js";
import { applyChanges, clearKeys, expandSourceFragment, filterKeys, type ViewState } from "../state/view-state.js";

/** Holds an element's view, and keeps it and the element's attributes the same, whichever of them is changed. */
export class AttributeBinding {
  view: ViewState = {};
  /** The source that the page has set. The user may since have put another layer below it. */
  givenUrl: string | undefined;
  readonly #element: HTMLElement;
  readonly #onChange: (view: ViewState) => void;
  /** The keys that the user's actions have set. They belong to one source, so they go when the page sets another. */
  readonly #userKeys = new Set<string>();
  /** True while attributes are being written from the view, so that those writes are not read back. */
  #isWriting = false;

  constructor(element: HTMLElement, onChange: (view: ViewState) => void) {
    this.#element = element;
    this.#onChange = onChange;
  }

  /** Replaces the whole view. */
  replace(view: ViewState): void {
    this.#userKeys.clear();
    this.givenUrl = expandSourceFragment(view).url;
    this.#apply({ ...clearKeys(Object.keys(this.view)), ...view });
  }

  /** Takes an attribute's value into the view. An attribute that is no key is ignored. */
  readAttribute(name: string): void {
    const lowerCaseKey = toViewKey(name);
    if (this.#isWriting || !lowerCaseKey) return;
    // HTML lower-cases attribute names, while the view keeps a dimension's name as it was first spelled.
    const key = Object.keys(this.view).find((other) => other.toLowerCase() === lowerCaseKey);
    const text = this.#element.getAttribute(name) || undefined;
    if (text === (key && this.view[key])) return;
    this.#userKeys.delete(key ?? lowerCaseKey);
    if (lowerCaseKey === "url") this.givenUrl = expandSourceFragment({ url: text }).url;
    const staleKeys = lowerCaseKey === "url" ? [...this.#userKeys] : [];
    for (const staleKey of staleKeys) this.#userKeys.delete(staleKey);
    this.#apply({ ...clearKeys(staleKeys), [key ?? lowerCaseKey]: text });
  }

  /** Applies changes that come from the map or its panels. */
  applyUserChanges(changes: ViewState): void {
    // Keys in the source's fragment are moved out of it first, or they would return when the user cleared them.
    const expanded = expandSourceFragment(this.view);
    const allChanges = { ...filterKeys(expanded, (key) => expanded[key] !== this.view[key]), ...changes };
    for (const key of Object.keys(allChanges)) if (key !== "url") this.#userKeys.add(key);
    this.#apply(allChanges);
  }

  #apply(changes: ViewState): void {
    const before = formatPermalink(this.view);
    this.view = applyChanges(this.view, changes);
    this.#isWriting = true;
    for (const [key, text] of Object.entries(changes)) {
      const name = toAttributeName(key);
      if (!name || (this.#element.getAttribute(name) || undefined) === text) continue;
      if (text) this.#element.setAttribute(name, text);
      else this.#element.removeAttribute(name);
    }
    this.#isWriting = false;
    if (formatPermalink(this.view) !== before) this.#onChange(this.view);
  }
}
