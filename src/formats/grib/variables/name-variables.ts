import type { FieldKey, FileField } from "../fields/field.js";
import { type FieldGroup, groupBy } from "./group-fields.js";

/** The fields of each variable by its name, in the order of the file. */
export type GribVariables = ReadonlyMap<string, readonly FileField[]>;

/** The types of level that keep a parameter's plain name, best first. After them, the first in the alphabet does. */
const PLAIN_LEVEL_TYPES = ["isobaricInhPa", "hybrid", "surface", "atmosphere", "entireAtmosphere", "heightAboveGround"];

const getKey = ({ fields }: FieldGroup): FieldKey => fields[0].key;
const getStepType = (key: FieldKey): string => key.stepType ?? "instant";

/** Returns a text by which the variable that keeps the plain name sorts first, whatever the order of the file. */
function rank(key: FieldKey): string {
  const levelRank = PLAIN_LEVEL_TYPES.indexOf(key.levelType ?? "");
  const stepType = getStepType(key);
  return [
    key.qualifier ? 1 : 0,
    levelRank < 0 ? key.levelType : levelRank,
    stepType === "instant" ? "" : stepType,
  ].join();
}

/** Returns a variable's name, with a suffix for each way in which it differs from the parameter's main variable. */
function createName(group: FieldGroup, main: FieldKey): string {
  const key = getKey(group);
  const parts = [
    key.name,
    key.levelType !== main.levelType && key.levelType,
    getStepType(key) !== getStepType(main) && getStepType(key),
    group.interval,
    // A name must be one word in an expression.
    key.qualifier?.replaceAll(".", "p").replaceAll("-", "m"),
  ];
  return parts.filter(Boolean).join("_");
}

/** Names each group of fields. Those that nothing else tells apart get `_2`, `_3` and so on, in the file's order. */
export function nameVariables(groups: readonly FieldGroup[]): GribVariables {
  const wantedNames = new Map<FieldGroup, string>();
  for (const namesakes of groupBy(groups, (group) => getKey(group).name)) {
    const main = namesakes.map(getKey).reduce((best, key) => (rank(key) < rank(best) ? key : best));
    for (const group of namesakes) wantedNames.set(group, namesakes.length > 1 ? createName(group, main) : main.name);
  }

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
