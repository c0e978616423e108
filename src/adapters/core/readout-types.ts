import type { Label, Role } from "../../model/dimension.js";

/** A place in WGS 84 degrees: a longitude and a latitude, or the object that MapLibre's and Leaflet's events have. */
export type LayerPlace = readonly number[] | { readonly lng: number; readonly lat: number };

/** The data at a place. */
export interface LayerValue {
  /** The physical value, or that of the red channel of a composite. NaN means no data. */
  readonly value: number;
  /** The physical value of each channel: one, or one each for red, green and blue. */
  readonly values: readonly number[];
  /** The unit of the values, as the file gives it. */
  readonly units: string | undefined;
  /** The names of the classes or flags that the value stands for. */
  readonly classNames: readonly string[];
  /** The column of the full-resolution cell. */
  readonly column: number;
  /** The row of the full-resolution cell. */
  readonly row: number;
}

/** A dimension other than x and y, with the slice of it that is on the map. */
export interface LayerDimension {
  /** The name that the `selection` prop takes. */
  readonly name: string;
  /** The number of indices. */
  readonly size: number;
  /** What the dimension means to the map, such as `time` or `band`. */
  readonly role: Role;
  /** The unit of the labels, if they are numbers that have one. */
  readonly units: string | undefined;
  /** The index that is on the map. For a composite of bands, it is that of red. */
  readonly index: number;
  /** The label at that index: a number, a name, or a date as ISO 8601 text. */
  readonly label: Label | undefined;
}

/** One colour of a legend's bar. */
export interface LegendStop {
  /** Its place along the bar, from 0 to 1. */
  readonly position: number;
  /** The physical value there. */
  readonly value: number;
  /** A CSS colour. */
  readonly color: string;
}

/** One class of a legend. */
export interface LegendClass {
  /** The value of the class. */
  readonly value: number;
  /** Its name, which is empty if the file gives none. */
  readonly name: string;
  /** A CSS colour. */
  readonly color: string;
}

/** What a legend needs in order to explain the colours on the map. */
export interface LayerLegend {
  /** `continuous` and `stepped` have `stops`, `classes` has `classes`, and `rgb` has only `channels`. */
  readonly type: "continuous" | "stepped" | "classes" | "rgb";
  /** The name of the variable. */
  readonly variable: string;
  /** The variable's long name, else its name, else the name of its file. */
  readonly title: string;
  /** The unit of the values, as the file gives it. */
  readonly units: string | undefined;
  /** The name of the colour map. A composite and a file's own palette have none. */
  readonly cmap: string | undefined;
  /** The physical values at the two ends of the bar. Classes and composites have none, nor has a view without data. */
  readonly range: readonly [number, number] | undefined;
  /** Whether values or their logarithms run evenly along the bar. */
  readonly scale: "linear" | "log";
  /** The colours along the bar. Each class of a stepped scale has two, and all such classes are equally wide. */
  readonly stops: readonly LegendStop[];
  /** The same colours as a CSS gradient from left to right, or undefined if there are none. */
  readonly gradient: string | undefined;
  /** The rising edges of the classes of a stepped scale. */
  readonly breaks: readonly number[] | undefined;
  /** The classes that the file names, and any others that are in view, by rising value. */
  readonly classes: readonly LegendClass[];
  /** The band or variable behind each channel, and its range. A composite has three: red, green and blue. */
  readonly channels: readonly { readonly name: string; readonly range: readonly [number, number] | undefined }[];
}

/** The methods with which a layer of any map library tells about its data. All have their answers by `onReady`. */
export interface LayerReadouts {
  /** Reads the full-resolution cell at a place, in the slice on the map. It gives null where there is no cell. */
  readValue(place: LayerPlace): Promise<LayerValue | null>;
  /** Returns the names of the source's variables. */
  getVariableNames(): readonly string[];
  /** Returns the variable's dimensions other than x and y. */
  getDimensions(): LayerDimension[];
  /** Reads all the labels of a dimension. */
  readLabels(dimension: string): Promise<Label[]>;
  /** Returns what a legend needs, or undefined while nothing is on the map. */
  getLegend(): LayerLegend | undefined;
}
