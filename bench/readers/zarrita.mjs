import * as zarr from "zarrita";

export async function series({ url, lon, lat, steps, version }) {
  const plain = new zarr.FetchStore(url, { useSuffixRequest: true });
  const root = zarr.root(await zarr.withConsolidatedMetadata(plain, { format: version }));
  const array = (name) => zarr.open[version](root.resolve(name), { kind: "array" });
  const nearest = async (name, to) => {
    const distances = Array.from((await zarr.get(await array(name))).data, (at) => Math.abs(at - to));
    return distances.indexOf(Math.min(...distances));
  };
  const cell = await Promise.all([nearest("lat", lat), nearest("lon", lon)]);
  return Float64Array.from((await zarr.get(await array("t"), [steps ? zarr.slice(steps) : null, ...cell])).data);
}

export async function level({ url, index }) {
  const array = await zarr.open.v2(zarr.root(new zarr.FetchStore(url)).resolve("t"), { kind: "array", attrs: false });
  return (await zarr.get(array, [0, index, null, null])).data;
}
