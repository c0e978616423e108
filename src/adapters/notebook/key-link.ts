import type { RasterLens } from "../../viewer/element/raster-lens.js";
import type { ViewState } from "../../viewer/state/view-state.js";
import type { WidgetModel } from "./widget-model.js";

/** Returns the changes that turn one view into another. */
function findChanges(from: ViewState, to: ViewState): ViewState {
  const changed = Object.keys({ ...from, ...to }).filter((key) => from[key] !== to[key]);
  return Object.fromEntries(changed.map((key) => [key, to[key]]));
}

/**
 * Keeps a widget's traits and the keys of all its maps the same. A plain key is a trait that holds its text. A family
 * such as `sel.*` is one trait, which holds the texts by the rest of their keys.
 */
export class KeyLink {
  readonly #model: WidgetModel;
  readonly #plainKeys: readonly string[];
  /** The name of each family's trait, with the prefix of its keys. A key belongs to the first that it starts with. */
  readonly #families: readonly [trait: string, prefix: string][];
  readonly #maps = new Set<RasterLens>();
  #view: ViewState;
  #isWriting = false;

  constructor(model: WidgetModel) {
    this.#model = model;
    this.#plainKeys = model.get("_plain_keys") as string[];
    this.#families = model.get("_families") as [string, string][];
    this.#view = this.#readTraits();
    for (const trait of [...this.#plainKeys, ...this.#families.map(([name]) => name)])
      model.on(`change:${trait}`, () => this.#isWriting || this.#showInMaps(this.#readTraits()));
  }

  /** Gives a map the widget's keys, and keeps the two the same until the signal aborts. */
  add(map: RasterLens, signal: AbortSignal): void {
    map.changeKeys(this.#view);
    this.#maps.add(map);
    map.addEventListener("viewchange", () => this.#followMap(map), { signal });
    signal.addEventListener("abort", () => this.#maps.delete(map));
  }

  #followMap(map: RasterLens): void {
    const changedKeys = Object.keys(findChanges(this.#view, map.chosenKeys));
    this.#showInMaps(map.chosenKeys);
    this.#writeTraits(changedKeys);
    this.#model.set("permalink", map.permalink);
    this.#model.save_changes();
  }

  #showInMaps(view: ViewState): void {
    this.#view = view;
    for (const map of this.#maps) {
      const changes = findChanges(map.chosenKeys, view);
      if (Object.keys(changes).length > 0) map.changeKeys(changes);
    }
  }

  #readTraits(): ViewState {
    const plain = this.#plainKeys.map((key) => [key, this.#model.get(key)]);
    const members = this.#families.flatMap(([trait, prefix]) =>
      Object.entries(this.#model.get(trait) as ViewState).map(([key, text]) => [prefix + key, text]),
    );
    return Object.fromEntries([...plain, ...members].filter(([, text]) => text));
  }

  #writeTraits(keys: readonly string[]): void {
    const findFamily = (key: string) =>
      key.includes(".") ? this.#families.find(([, prefix]) => key.startsWith(prefix)) : undefined;
    this.#isWriting = true;
    for (const key of keys) {
      const family = findFamily(key);
      if (family) {
        const [trait, prefix] = family;
        const members = Object.entries(this.#view).filter(([other]) => findFamily(other) === family);
        this.#model.set(trait, Object.fromEntries(members.map(([other, text]) => [other.slice(prefix.length), text])));
      } else this.#model.set(key, this.#view[key] ?? null);
    }
    this.#isWriting = false;
  }
}
