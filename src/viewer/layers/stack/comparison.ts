import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { findKeyRow } from "../../state/key-lookup.js";
import { type Inheritance, KEYS } from "../../state/keys.js";
import { hasVersionKey } from "../../state/version-keys.js";
import { filterKeys, type ViewState } from "../../state/view-state.js";
import type { MapLayer } from "../map-layer.js";
import type { SourceAccess } from "../source-access.js";
import { hasRanges } from "../style.js";

/** What the keys of the right side of a swipe start with. */
export const COMPARISON_PREFIX = "vs.";

/** Returns the keys of a view that a further layer inherits under any of some conditions. */
export function pickInherited(view: ViewState, conditions: readonly Inheritance[]): ViewState {
  return filterKeys(view, (key) => conditions.some((condition) => condition === findKeyRow(key)?.inherit));
}

/** Returns the conditions for inheriting that a further layer's own keys decide, before its data is known. */
export function listConditions(ownKeys: ViewState): Inheritance[] {
  if (ownKeys.url !== undefined) return ["always"];
  const conditions: Inheritance[] = ["always", "same-source"];
  if (!hasVersionKey(ownKeys)) conditions.push("same-version");
  if (ownKeys.var === undefined) conditions.push("same-variable");
  return conditions;
}

/** Replaces each removal of an inherited key with its default, since otherwise the left side's value would return. */
export function spellOutRemovals(changes: ViewState): ViewState {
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

/** Returns the colour map and the unit that a layer has chosen. A layer that is given a range would choose neither. */
function pickColorChoices({ scene }: MapLayer): ViewState {
  return { cmap: scene?.coloring.mode === "rgb" ? undefined : scene?.colorMap, units: scene?.unit.name };
}

/**
 * Resolves the right side. It first inherits what its own keys allow. Once its variable is known to be the same
 * quantity as the left's, it inherits the style, and then the range.
 */
export function resolveComparedLayer(
  right: MapLayer,
  left: MapLayer,
  ownKeys: ViewState,
  access: SourceAccess,
): boolean {
  let view = { ...pickInherited(left.view, listConditions(ownKeys)), ...ownKeys };
  if (!right.resolve(view, access)) return false;
  if (isSameQuantity(left.info, right.info)) {
    view = { ...pickInherited(left.view, ["same-quantity"]), ...view };
    right.resolve(view, access);
  }
  const { ranges } = left;
  if (ownKeys.range === undefined && ranges && sharesScale(left, right))
    right.resolve({ ...pickColorChoices(left), ...view, range: KEYS.range.print(ranges) }, access);
  return true;
}

/** Pins only the keys that the right side does not inherit, so that it goes on following the left side. */
export function pinComparedLayer(right: MapLayer, left: MapLayer, ownKeys: ViewState): ViewState {
  const pinned = Object.entries(right.pinKeys() ?? {}).filter(([key]) => {
    const hasOwnRange = ownKeys.range !== undefined || !sharesScale(left, right);
    if (key === "range") return hasOwnRange;
    if (key === "cmap" || key === "units")
      return hasOwnRange && !(left.view[key] !== undefined && isSameQuantity(left.info, right.info));
    if (findKeyRow(key)?.inherit === "same-version") return !listConditions(ownKeys).includes("same-version");
    return key === "tlabel" || ownKeys.url !== undefined;
  });
  return Object.fromEntries(pinned);
}
