import { RasterLensError } from "../../model/error.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { findKeyRow } from "../state/key-lookup.js";
import { type Inheritance, KEYS } from "../state/keys.js";
import { hasVersionKey } from "../state/version-keys.js";
import { filterKeys, type ViewState } from "../state/view-state.js";
import type { LayerRole } from "./layer-role.js";
import type { MapLayer } from "./map-layer.js";
import { type SourceAccess, toAbsoluteAddress } from "./source-access.js";
import { hasRanges } from "./style.js";

/** What the keys of the right side of a swipe start with. */
export const COMPARISON_PREFIX = "vs.";

/** The role of the layer to the right of the swipe. It follows the base layer wherever it does not say otherwise. */
export const COMPARISON_ROLE: LayerRole = {
  label: "On the right: ",
  isRightOfSwipe: true,
  resolve: resolveComparedLayer,
  completeChanges: spellOutRemovals,
  pinKeys: pinComparedLayer,
};

/** Returns the keys of a view that the right side inherits under any of some conditions. */
function pickInherited(view: ViewState, conditions: readonly Inheritance[]): ViewState {
  return filterKeys(view, (key) => conditions.some((condition) => condition === findKeyRow(key)?.inherit));
}

/** Returns the conditions for inheriting that the right side's own keys decide, before its data is known. */
function listConditions(ownKeys: ViewState): Inheritance[] {
  if (ownKeys.url !== undefined) return ["always"];
  const conditions: Inheritance[] = ["always", "same-source"];
  if (!hasVersionKey(ownKeys)) conditions.push("same-version");
  if (ownKeys.var === undefined) conditions.push("same-variable");
  return conditions;
}

/** Replaces each removal of an inherited key with its default, since otherwise the left side's value would return. */
function spellOutRemovals(changes: ViewState): ViewState {
  const printDefault = (key: string): string | undefined => {
    // The default bands depend on the data. A new variable inherits none, so it needs none spelled out.
    if (key === "bands" && !("var" in changes)) return "1";
    const row = findKeyRow(key);
    return row?.inherit && row.default !== undefined ? row.print(row.default) : undefined;
  };
  return Object.fromEntries(Object.entries(changes).map(([key, text]) => [key, text ?? printDefault(key)]));
}

/** Returns units with the common spellings of Celsius, kelvin and "per second" made the same. */
function normalizeUnits({ units }: VariableInfo): string | undefined {
  return units
    ?.replace(/^(°|deg(rees?)?[ _]?)?c(elsius)?$/i, "°C")
    .replace(/^(deg(rees?)?[ _]?)?k(elvin)?$/i, "K")
    .replace(/[ .]s(\*\*|\^)?-1$/, "/s");
}

/** Returns whether two variables measure the same kind of quantity, and so should be styled alike. */
function isSameQuantity(a: VariableInfo | undefined, b: VariableInfo | undefined): boolean {
  if (!a || !b || a.id === b.id) return a !== undefined && b !== undefined;
  if ([a, b].some(({ colors, classes }) => colors.palette || classes.length > 0)) return false;
  // A difference or a sum has the units of its slices, but not their range of values.
  const getRangeChangingMethod = ({ derivation }: VariableInfo): unknown => /^(diff|sum):/.exec(derivation ?? "")?.[1];
  if (getRangeChangingMethod(a) !== getRangeChangingMethod(b)) return false;
  return (
    normalizeUnits(a) === normalizeUnits(b) &&
    (a.units !== undefined || (a.name === b.name && a.derivation === b.derivation && a.dataType === b.dataType))
  );
}

/** Returns whether one colour should stand for one value on both sides of the swipe. */
export function sharesScale(left: MapLayer, right: MapLayer): boolean {
  const [a, b] = [left.scene, right.scene];
  if (
    !a ||
    !b ||
    !hasRanges(a.coloring) ||
    a.coloring.mode !== b.coloring.mode ||
    a.coloring.isLog !== b.coloring.isLog
  )
    return false;
  return isSameQuantity(a.info, b.info) && (a.info.id !== b.info.id || String(a.bands) === String(b.bands));
}

/** Returns a text that is equal for two addresses only if they are read from the same host. */
function identifyHost(url: string | undefined): string | undefined {
  try {
    // URL.origin is "null" for s3:// and its like, and a bucket's host also depends on these parameters.
    const { protocol, host, searchParams } = new URL(toAbsoluteAddress(url ?? ""));
    return `${protocol}${host} ${searchParams.get("endpoint")} ${searchParams.get("account")}`;
  } catch {
    return undefined;
  }
}

/**
 * Resolves the right side. It first inherits what its own keys allow. Once its variable is known to be the same
 * quantity as the left's, it inherits the style, and then the range.
 */
function resolveComparedLayer(right: MapLayer, left: MapLayer, ownKeys: ViewState, access: SourceAccess): boolean {
  let view = { ...pickInherited(left.view, listConditions(ownKeys)), ...ownKeys };
  // Request headers are meant for the left side's host, and must not reach any other.
  const ownAccess = identifyHost(view.url) === identifyHost(left.view.url) ? access : { ...access, headers: undefined };
  if (!right.resolve(view, ownAccess)) return false;
  if (isSameQuantity(left.info, right.info)) {
    view = { ...pickInherited(left.view, ["same-quantity"]), ...view };
    right.resolve(view, ownAccess);
  }
  const { ranges } = left;
  if (ownKeys.range === undefined && ranges && sharesScale(left, right))
    right.resolve({ ...view, range: KEYS.range.print(ranges) }, ownAccess);
  const [a, b] = [left.info, right.info];
  if (a && b && (a.isOnEarth !== b.isOnEarth || (!a.isOnEarth && Math.abs(a.radius - b.radius) > 0.01 * a.radius))) {
    right.requestedScene = undefined;
    right.buffer.clear();
    right.error ??= new RasterLensError(
      "unsupported",
      "The two sides are not placed on the same planet, so they cannot be laid together.",
    );
  }
  return true;
}

/** Pins only the keys that the right side does not inherit, so that it goes on following the left side. */
function pinComparedLayer(right: MapLayer, left: MapLayer, ownKeys: ViewState): ViewState {
  const pinned = Object.entries(right.pinKeys() ?? {}).filter(([key]) => {
    if (key === "range") return ownKeys.range !== undefined || !sharesScale(left, right);
    if (findKeyRow(key)?.inherit === "same-version") return !listConditions(ownKeys).includes("same-version");
    return key === "tlabel" || (ownKeys.url !== undefined && key !== "cmap");
  });
  return Object.fromEntries(pinned);
}
