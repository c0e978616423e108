import { VIEW_BUDGET_BYTES } from "../../model/limits.js";
import {
  CAMERA,
  defineChoice,
  defineNumber,
  defineSwitch,
  GRATICULE,
  NUMBERS,
  RANGES,
  TEXT,
  type ValueType,
  VIEW_NAME,
} from "./value-types.js";

/** When the right side of a swipe takes a key from the left side, provided that it does not set the key itself. */
export type Inheritance = "always" | "same-source" | "same-version" | "same-variable" | "same-quantity";

/** What a row of the key table says besides the type of its value. */
export interface KeyOptions<Value> {
  /**
   * What the key applies to.
   *
   * - `layer`: one layer. It can also follow a layer's prefix, as in `l2.cmap` or `vs.cmap`.
   * - `map`: the whole map, or one of its panels.
   * - `prefix`: the row stands for the `layer` keys of a further layer.
   * - `element`: it is an attribute of the element, and never part of a permalink.
   */
  readonly scope: "layer" | "map" | "prefix" | "element";
  /** The value of a key that is absent or invalid. */
  readonly default?: Value;
  /**
   * Makes the row a family of keys, whose name ends in `*`. A family's keys are attributes of the element, but not
   * properties, since their names are not known in advance. Every other row is both.
   */
  readonly pattern?: RegExp;
  /** The name of the attribute and the property, where it differs from the key's. */
  readonly attribute?: string;
  /** The prop of the deck.gl layer that sets the key, if there is one. */
  readonly prop?: string;
  /** When the right side of a swipe takes the key from the left side. By default it never does. */
  readonly inherit?: Inheritance;
  /** Whether the value is a URL, whose credentials are left out of a shared link. */
  readonly isUrl?: boolean;
}

/** A colour, as six hexadecimal digits. */
const COLOR: ValueType<string> = {
  parse: (text) => /^#?([\da-f]{6})$/i.exec(text)?.[1],
  print: String,
  expected: "a colour such as ff0000, so it is ignored",
};

function defineKey<Value, const Options extends KeyOptions<NoInfer<Value>>>(
  type: ValueType<Value>,
  options: Options,
): ValueType<Value> & Options {
  return { ...type, ...options };
}

/**
 * Every key of the viewer, in the order in which a permalink lists them. The URL, the element's attributes and
 * properties, the embed code, the deck.gl layer's props and the keys of a swipe all derive from this table.
 *
 * Links are a stored format, so a key may be added, but never renamed, reordered or given another meaning.
 */
export const KEYS = {
  url: defineKey(TEXT, { scope: "layer", inherit: "same-source", attribute: "src", prop: "src", isUrl: true }),
  branch: defineKey(TEXT, { scope: "layer", inherit: "same-version" }),
  tag: defineKey(TEXT, { scope: "layer", inherit: "same-version" }),
  snapshot: defineKey(TEXT, { scope: "layer", inherit: "same-version" }),
  crs: defineKey(TEXT, { scope: "layer", inherit: "same-source", prop: "crs" }),
  var: defineKey(TEXT, { scope: "layer", inherit: "same-source", prop: "variable" }),
  tidx: defineKey(TEXT, { scope: "layer", inherit: "same-source", prop: "tidx" }),
  "sel.*": defineKey(TEXT, { scope: "layer", inherit: "same-source", prop: "selection", pattern: /^sel\./ }),
  tlabel: defineKey(TEXT, { scope: "layer" }),
  bands: defineKey(TEXT, { scope: "layer", inherit: "same-variable", prop: "bands" }),
  expr: defineKey(TEXT, { scope: "layer", inherit: "same-variable" }),
  reduce: defineKey(TEXT, { scope: "layer", inherit: "same-variable" }),
  nodata: defineKey(NUMBERS, { scope: "layer", inherit: "same-source", prop: "nodata" }),
  cmap: defineKey(TEXT, { scope: "layer", inherit: "same-quantity", prop: "cmap", default: "palette" }),
  range: defineKey(RANGES, { scope: "layer", prop: "range" }),
  scale: defineKey(defineChoice("linear", "log"), {
    scope: "layer",
    inherit: "same-quantity",
    prop: "scale",
    default: "linear",
  }),
  gamma: defineKey(defineNumber(0.01, 100), { scope: "layer", inherit: "same-quantity", prop: "gamma", default: 1 }),
  steps: defineKey(TEXT, { scope: "layer", inherit: "same-quantity", prop: "steps", default: "off" }),
  smooth: defineKey(defineChoice("off", "on"), { scope: "layer", inherit: "always", prop: "smooth", default: "off" }),
  units: defineKey(TEXT, { scope: "layer", inherit: "same-quantity" }),
  shade: defineKey(defineNumber(0, 1e6), { scope: "layer", inherit: "same-quantity", prop: "shade", default: 0 }),
  opacity: defineKey(defineNumber(0, 1), { scope: "layer", inherit: "always", default: 1 }),
  contours: defineKey(TEXT, { scope: "layer", inherit: "same-quantity", default: "off" }),
  vectors: defineKey(TEXT, { scope: "layer", inherit: "same-quantity", default: "off" }),
  vectorstyle: defineKey(defineChoice("arrows", "streaks"), { scope: "layer", inherit: "always", default: "arrows" }),
  vectorscale: defineKey(defineNumber(1e-30, 1e30), { scope: "layer", inherit: "same-quantity" }),
  vectoraxes: defineKey(defineChoice("earth", "grid"), { scope: "layer", inherit: "same-source" }),
  vectorslice: defineKey(TEXT, { scope: "layer", inherit: "same-quantity" }),
  visible: defineKey(defineSwitch("off"), { scope: "layer", default: true }),
  stroke: defineKey(COLOR, { scope: "layer", default: "18212b" }),
  view: defineKey(VIEW_NAME, { scope: "map" }),
  meridian: defineKey(defineNumber(-360, 360), { scope: "map" }),
  map: defineKey(CAMERA, { scope: "map" }),
  basemap: defineKey(TEXT, { scope: "map", default: "outlines", isUrl: true }),
  attribution: defineKey(TEXT, { scope: "map" }),
  graticule: defineKey(GRATICULE, { scope: "map", default: "off" }),
  labels: defineKey(defineChoice("on", "auto", "off"), { scope: "map" }),
  speed: defineKey(defineNumber(0.1, 60), { scope: "map", default: 4 }),
  loop: defineKey(defineSwitch("off"), { scope: "map", default: true }),
  budget: defineKey(defineNumber(1, 1e9), { scope: "map", default: VIEW_BUDGET_BYTES / 2 ** 20 }),
  swipe: defineKey(defineNumber(0, 1), { scope: "map", default: 0.5 }),
  "vs.*": defineKey(TEXT, { scope: "prefix", pattern: /^vs\./ }),
  "lN.*": defineKey(TEXT, { scope: "prefix", pattern: /^l([2-9]|[1-9]\d{1,8})\./ }),
  layer: defineKey(defineNumber(1, 1e9), { scope: "map" }),
  slider: defineKey(defineNumber(1, 1e9), { scope: "map" }),
  "catalog.*": defineKey(TEXT, { scope: "layer", inherit: "same-source", pattern: /^catalog\.[a-z]+$/ }),
  "export.*": defineKey(TEXT, { scope: "map", pattern: /^export\.[a-z]+$/ }),
  panel: defineKey(TEXT, { scope: "map" }),
  "series.*": defineKey(TEXT, { scope: "map", pattern: /^series\.[a-z]+$/ }),
  "zones.*": defineKey(TEXT, { scope: "map", pattern: /^zones\.[a-z]+$/ }),
  "transect.*": defineKey(TEXT, { scope: "map", pattern: /^transect\.[a-z]+$/ }),
  "figure.*": defineKey(TEXT, { scope: "map", pattern: /^figure\.[a-z]+$/ }),
  ui: defineKey(defineSwitch("none"), { scope: "map", default: true }),
  gestures: defineKey(TEXT, { scope: "element" }),
};
