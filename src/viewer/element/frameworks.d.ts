// Gives `<raster-lens>` its types in React's JSX and in Vue's templates. A project may have either or neither, so the
// compiler is told to ignore the lines that name them. This is a declaration file so that those comments are published.
// biome-ignore-all lint/suspicious/noTsIgnore: @ts-expect-error would fail in a project that has the framework

// @ts-ignore
import type * as React from "react";
// @ts-ignore
import type * as Vue from "vue";
import type { RasterLensEvents } from "./events.js";
import type { Key, RasterLens } from "./raster-lens.js";

/** The attributes of `<raster-lens>`, and the properties that a framework can set in the same way. */
export type RasterLensAttributes = {
  [Name in Key | "permalink" | "headers" | "plugins"]?: RasterLens[Name] | undefined;
};

type EventName = keyof RasterLensEvents;
type EventHandler<Name extends EventName> = ((event: RasterLensEvents[Name]) => void) | undefined;

/** React 19 listens for `mapclick` when it is given `onmapclick`. React 18 needs `class` in place of `className`. */
type ReactProps = Omit<React.DetailedHTMLProps<React.HTMLAttributes<RasterLens>, RasterLens>, Key> &
  RasterLensAttributes & { [Name in EventName as `on${Name}`]?: EventHandler<Name> } & { class?: string | undefined };

/** Vue compiles `@mapclick` to `onMapclick`. A key such as `sel.depth` is a valid attribute in its templates. */
type VueProps = Omit<Vue.HTMLAttributes, Key | "onError"> &
  Vue.PublicProps &
  RasterLensAttributes & { [Name in EventName as `on${Capitalize<Name>}`]?: EventHandler<Name> } & {
    [key: `${string}.${string}`]: RasterLens["src"] | undefined;
  };

// @ts-ignore
declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "raster-lens": ReactProps;
    }
  }
}

// @ts-ignore
declare module "vue" {
  interface GlobalComponents {
    "raster-lens": new () => RasterLens & { $props: VueProps };
  }
}
