export interface Sample {
  readonly title: string;
  readonly kind: string;
  /** Relative to the page. Credits are in public/samples/README.md. */
  readonly url: string;
}

export const samples: readonly Sample[] = [
  { title: "Landsat 7 over Olinda, Brazil", kind: "COG · 6 bands · UTM", url: "samples/landsat-olinda.tif" },
  { title: "Global relief", kind: "COG · overviews", url: "samples/global-relief.tif" },
  { title: "Monthly winds, 1982 to 1992", kind: "Zarr · 132 months", url: "samples/monthly-winds.zarr" },
  { title: "Relief of Europe", kind: "Zarr · EPSG:3035", url: "samples/europe-relief.zarr" },
  { title: "Ocean temperature", kind: "Multidimensional COG · month × depth", url: "samples/ocean-temperature.tif" },
];
