/** The pages that have a `main.js` and a `main.css` to bundle. */
export const BUNDLED = ["maplibre", "leaflet", "openlayers", "deck", "react"];

/** The HTML files of the site. */
export const PAGES = ["index.html", ...[...BUNDLED, "script-tag"].map((name) => `${name}/index.html`)];
