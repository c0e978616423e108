import type { FieldKey, FileField } from "../fields/field.js";
import { type FieldGroup, groupBy } from "./group-fields.js";

/** The fields of each variable by its name, in the order of the file. */
export type GribVariables = ReadonlyMap<string, readonly FileField[]>;

/** The types of level that keep a parameter's plain name, best first. */
const PLAIN_LEVEL_TYPES = ["isobaricInhPa", "hybrid", "surface", "atmosphere", "entireAtmosphere", "heightAboveGround"];

const getKey = ({ fields }: FieldGroup): FieldKey => fields[0].key;
const getStepType = (key: FieldKey): string => key.stepType ?? "instant";

const getLevelType = (key: FieldKey): string => key.levelType ?? "";

/** Returns the one of some values that needs no suffix: the only one, or else the first that is preferred. */
function choosePlain(values: readonly string[], preferred: readonly string[]): string | undefined {
  return new Set(values).size === 1 ? values[0] : preferred.find((value) => values.includes(value));
}

/** Names the variables of one parameter. Each gets a suffix for every way in which it is not the plain one. */
function nameNamesakes(groups: readonly FieldGroup[]): [FieldGroup, string][] {
  const plainLevelType = choosePlain(groups.map(getKey).map(getLevelType), PLAIN_LEVEL_TYPES);
  return groupBy(groups, (group) => getLevelType(getKey(group))).flatMap((sameLevel) => {
    const plainStepType = choosePlain(sameLevel.map(getKey).map(getStepType), ["instant", "accum"]);
    return sameLevel.map((group): [FieldGroup, string] => {
      const key = getKey(group);
      const parts = [
        key.name,
        getLevelType(key) !== plainLevelType && key.levelType,
        getStepType(key) !== plainStepType && key.stepType,
        group.interval,
        // A name must be one word in an expression.
        groups.length > 1 && key.qualifier?.replaceAll(".", "p").replaceAll("-", "m").replaceAll("+", ""),
      ];
      return [group, parts.filter(Boolean).join("_")];
    });
  });
}

/** Names each group of fields. Those that nothing else tells apart get `_2`, `_3` and so on, in the file's order. */
export function nameVariables(groups: readonly FieldGroup[]): GribVariables {
  const wantedNames = new Map(groupBy(groups, (group) => getKey(group).name).flatMap(nameNamesakes));
  const comparePlaces = ({ fields: [a] }: FieldGroup, { fields: [b] }: FieldGroup): number =>
    a.range.offset - b.range.offset || a.position - b.position;
  const reserved = new Set(wantedNames.values());
  const lastNumbers = new Map<string, number>();
  const variables = new Map<string, readonly FileField[]>();
  for (const [group, wanted] of [...wantedNames].sort(([a], [b]) => comparePlaces(a, b))) {
    let number = (lastNumbers.get(wanted) ?? 0) + 1;
    while (number > 1 && reserved.has(`${wanted}_${number}`)) number++;
    lastNumbers.set(wanted, number);
    variables.set(number > 1 ? `${wanted}_${number}` : wanted, group.fields);
  }
  return variables;
}
