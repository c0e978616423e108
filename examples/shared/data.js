// The props of the two layers on each map. They are the same for every map library.

/** The height of the land, in grey. It stands in for a base map, so that the pages need no other host. */
export const RELIEF = { src: "/samples/global-relief.tif", cmap: "gray", range: [-3000, 5000] };

/** The temperature of the sea in each month. It has no data on land, where the relief shows through. */
export const TEMPERATURE = { src: "/samples/ocean-temperature.tif", cmap: "magma", range: [0, 30] };
