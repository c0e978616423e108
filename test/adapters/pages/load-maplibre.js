/** Loads MapLibre from /maplibre/. It is a module from version 6, and a classic script before. */
export async function loadMapLibre() {
  const [module, script] = ["mjs", "js"].map((extension) => `/maplibre/maplibre-gl.${extension}`);
  if ((await fetch(module, { method: "HEAD" })).ok) return import(/* @vite-ignore */ module);
  await new Promise((onload) =>
    document.head.append(Object.assign(document.createElement("script"), { src: script, onload })),
  );
  return globalThis.maplibregl;
}
