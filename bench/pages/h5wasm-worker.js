import h5wasm from "h5wasm";

// Emscripten's lazy file fetches a megabyte at a time, with synchronous range requests, which only a worker may make.
self.onmessage = async ({ data: url }) => {
  const { FS } = await h5wasm.ready;
  FS.createLazyFile("/", "cube.nc", url, true, false);
  const file = new h5wasm.File("/cube.nc", "r");
  const coordinates = Object.fromEntries(["time", "lat", "lon"].map((name) => [name, file.get(name).value]));
  self.postMessage({ coordinates, values: file.get("t").slice([[0, 1]]) });
};
