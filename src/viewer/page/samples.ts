import type { ViewState } from "../state/view-state.js";

/** A dataset that ships with the app, for the start screen and the Samples menu. */
export interface SampleDataset {
  readonly title: string;
  /** A few words on its format, which are shown under the title. */
  readonly kind: string;
  /** The view that opens it. Its `url` is relative to the page. */
  readonly view: ViewState;
  /** The path of its picture, which scripts/generate/make-thumbnails.mjs makes. */
  readonly thumbnail: string;
}

const SAMPLE_ROWS: [title: string, kind: string, file: string, style?: ViewState][] = [
  ["Landsat 7 over Olinda, Brazil", "COG · 6 bands · UTM", "landsat-olinda.tif"],
  ["Global relief", "COG · overviews", "global-relief.tif"],
  ["Monthly winds, 1982 to 1992", "Zarr · 132 months", "monthly-winds.zarr"],
  ["Relief of Europe", "Zarr · EPSG:3035", "europe-relief.zarr", { shade: "12" }],
  ["Ocean temperature", "Multidimensional COG", "ocean-temperature.tif"],
  ["Ocean salinity", "NetCDF · 3 depths", "ocean-salinity.nc"],
  ["Jet streams, from NOAA's GFS", "GRIB2 · 7 levels", "gfs-forecast.grib2", { var: "u", tidx: "5" }],
];

/** The samples, in the order shown. Their credits are in public/samples/README.md. */
export const SAMPLES: readonly SampleDataset[] = SAMPLE_ROWS.map(([title, kind, file, style]) => ({
  title,
  kind,
  view: { url: `samples/${file}`, ...style },
  thumbnail: `thumbnails/${file.replace(/\.\w+$/, ".jpg")}`,
}));
