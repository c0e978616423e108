import type { RasterLensError } from "../../model/error.js";
import { KEY_ROWS } from "../../viewer/state/key-lookup.js";
import { createView, expandSourceFragment, type ViewState } from "../../viewer/state/view-state.js";

/**
 * The props that say what a layer reads and how it colours it, in any map library. A prop with the name of a
 * permalink's key means the same as that key.
 */
export interface RasterLensLayerProps {
  /** The address of the source, which is relative to the page if it is not absolute. */
  readonly src: string;
  /** The name of the variable. By default it is the first. */
  readonly variable?: string;
  /** The index, from 0, on the time dimension, or else on the first dimension that is not x, y or band. */
  readonly tidx?: number;
  /** An index, from 0, for each other dimension, by its name. */
  readonly selection?: Readonly<Record<string, number>>;
  /** One band or three, by name or by number from 1 as in GDAL, or the names of three variables. */
  readonly bands?: readonly (string | number)[];
  /** A further physical value to leave out, as if it were the nodata value. */
  readonly nodata?: number;
  /**
   * The name of a colour map, such as `viridis`, with `_r` to reverse it, or a list of colours, such as `000000,ff0000`.
   * With neither this nor `range`, it is chosen from the data.
   */
  readonly cmap?: string;
  /** `[min, max]` in physical values, or three such pairs in a row. By default it comes from the data in view. */
  readonly range?: readonly number[];
  /** Whether colours follow the values or their logarithms. By default it is `linear`. */
  readonly scale?: "linear" | "log";
  /** The exponent of the stretch. Below 1, more of the colours go to the low values. By default it is 1. */
  readonly gamma?: number;
  /** Gives each class of values one colour. It is a number of equal classes, or the breaks in physical values. */
  readonly steps?: number | readonly number[];
  /** Whether to interpolate between cells. */
  readonly smooth?: boolean | "on" | "off";
  /** Adds a hillshade, with heights multiplied by this number. */
  readonly shade?: number;
  /** The coordinate system, for data whose own is missing or unknown. */
  readonly crs?: string;
  /**
   * The megabytes that one view may read, before compression. A view that needs more is an error. The default is 200.
   */
  readonly budget?: number;
  /** Request headers, which are sent to the source's own origin. */
  readonly headers?: Readonly<Record<string, string>>;
  /**
   * Called each time that everything in view has been drawn. `bounds` are the data's west, south, east and north, in
   * degrees, and `notices` are what the viewer would tell its user.
   */
  readonly onReady?: (loaded: { bounds: [number, number, number, number]; notices: readonly string[] }) => void;
}

/** What `onReady` is given. */
export type LayerReady = Parameters<NonNullable<RasterLensLayerProps["onReady"]>>[0];

/** The props that the layers for MapLibre, Leaflet and OpenLayers have in common. */
export interface CommonLayerProps extends RasterLensLayerProps {
  /** Called when the data cannot be shown. */
  readonly onError?: (error: RasterLensError) => void;
}

function printProp(value: unknown): string | undefined {
  if (typeof value === "boolean") return value ? "on" : "off";
  return value?.toString();
}

/** Returns the view that a layer's props describe. The key table says which prop sets which key. */
export function toViewState(props: RasterLensLayerProps): ViewState {
  const entries = KEY_ROWS.flatMap(({ name, prop, pattern }): [string, unknown][] => {
    const value = prop && props[prop];
    if (!pattern) return [[name, value]];
    // The prop of a family, such as `selection` for `sel.*`, is an object with a member for each key.
    return Object.entries(value ?? {}).map(([member, text]) => [name.slice(0, -1) + member, text]);
  });
  return expandSourceFragment(createView(entries.map(([key, value]) => [key, printProp(value)])));
}
