// Arranges the fields of a variable along the dimensions member, time, step and level, which have cfgrib's names.
import type { ContainerArray } from "../../cf/container.js";
import type { FieldKey, FileField } from "../fields/field.js";
import type { FieldLevel } from "../fields/levels.js";
import { HOUR } from "../fields/time.js";
import { createCoordinateArray, createScalarArray } from "./coordinate-arrays.js";

/** The dimensions of a variable other than those of its grid. As in cfgrib, one with a single value is left out. */
export interface FieldCube {
  /** The coordinate of each dimension. */
  readonly coordinates: readonly ContainerArray[];
  /** The valid time of a variable that has only one. */
  readonly scalarTime?: ContainerArray;
  /** Returns the field at an index along each dimension, or undefined for a hole. */
  findField(index: readonly number[]): FileField | undefined;
}

/** The distinct values that the fields have along one dimension, in order. */
interface CubeAxis {
  readonly values: readonly (readonly number[])[];
  findIndex(key: FieldKey): number | undefined;
}

const TIME_ATTRIBUTES = { units: "seconds since 1970-01-01T00:00:00", calendar: "proleptic_gregorian" };
const VALID_TIME_ATTRIBUTES = { ...TIME_ATTRIBUTES, standard_name: "time", long_name: "valid time" };

function createAxis(keys: readonly FieldKey[], getValue: (key: FieldKey) => readonly number[], sign = 1): CubeAxis {
  const distinct = new Map(keys.map(getValue).map((value) => [String(value), value]));
  const values = [...distinct.values()].sort((a, b) => sign * ((a[0] ?? 0) - (b[0] ?? 0) || (a[1] ?? 0) - (b[1] ?? 0)));
  const indices = new Map(values.map((value, index) => [String(value), index]));
  return { values, findIndex: (key) => indices.get(String(getValue(key))) };
}

/** A layer is labelled by its first surface, as in cfgrib. Layers that share that are labelled by both, as "0-1000". */
function createLevelCoordinate({ values }: CubeAxis, { type, units }: FieldLevel): ContainerArray {
  const firsts = values.map(([first]) => first);
  const labels = new Set(firsts).size === values.length ? firsts : values.map((layer) => layer.join("-"));
  return createCoordinateArray(type, labels, { axis: "Z", ...(units && units !== "1" ? { units } : {}) });
}

/** Returns the cube that some fields make. `level` is that of any one of them. */
export function arrangeFields(fields: readonly FileField[], level: FieldLevel): FieldCube {
  const keys = fields.map(({ key }) => key);
  const members = createAxis(keys, ({ member }) => [member]);
  const runs = createAxis(keys, ({ runTime }) => [runTime]);
  const steps = createAxis(keys, ({ runTime, validTime }) => [validTime - runTime]);
  // Pressures fall, so that the levels go upwards.
  const levels = createAxis(keys, (key) => key.level ?? [], level.type.startsWith("isobaric") ? -1 : 1);

  const [memberNumbers, runTimes, stepSeconds] = [members, runs, steps].map(({ values }) => values.flat());
  // Where only the run or only the step varies, that dimension is labelled by the valid time.
  const isTwoWay = runTimes.length > 1 && stepSeconds.length > 1;
  const validTimes = isTwoWay ? [] : runTimes.flatMap((run) => stepSeconds.map((step) => run + step));
  const stepHours = stepSeconds.map((step) => step / HOUR);
  const [time, step] = isTwoWay
    ? [
        createCoordinateArray("time", runTimes, { ...TIME_ATTRIBUTES, standard_name: "forecast_reference_time" }),
        createCoordinateArray("step", stepHours, { standard_name: "forecast_period", units: "hours" }),
      ]
    : ["time", "step"].map((name) => createCoordinateArray(name, validTimes, VALID_TIME_ATTRIBUTES));
  const dimensions = [
    { axis: members, coordinate: createCoordinateArray("number", memberNumbers, { standard_name: "realization" }) },
    { axis: runs, coordinate: time },
    { axis: steps, coordinate: step },
    { axis: levels, coordinate: createLevelCoordinate(levels, level) },
  ].filter(({ axis }) => axis.values.length > 1);

  const fieldsByIndex = new Map(
    fields.map((field) => [dimensions.map(({ axis }) => axis.findIndex(field.key)).join(), field]),
  );
  return {
    coordinates: dimensions.map(({ coordinate }) => coordinate),
    scalarTime:
      validTimes.length === 1 ? createScalarArray("valid_time", validTimes[0], VALID_TIME_ATTRIBUTES) : undefined,
    findField: (index) => fieldsByIndex.get(index.join()),
  };
}
