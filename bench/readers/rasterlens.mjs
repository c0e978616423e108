import { open } from "../../dist/lib/index.js";

export async function window({ url, left, top, side }) {
  const variable = await (await open(url)).variable();
  return (await variable.read({ x: [left, left + side], y: [top, top + side] })).data;
}

export async function series({ url, lon, lat, steps }) {
  const variable = await (await open(url)).variable("t");
  return (await variable.sample({ lon, lat }, steps ? { time: [0, steps] } : {})).data;
}

export async function level({ url, index }) {
  const variable = await (await open(url)).variable("t");
  return (await variable.read({ time: 0, level: index })).data;
}
