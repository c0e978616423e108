import { BUILT_IN_COLOR_MAPS, type ColorMap, decodeColorMaps } from "./color-maps.js";
import common from "./tables/common.json";

const COMMON_COLOR_MAPS = [...BUILT_IN_COLOR_MAPS, ...decodeColorMaps(common)];
/** The prefixes under which matplotlib knows the maps of cmocean and cmcrameri. */
const FAMILY_PREFIX = /^cm[oc]\./;
/** A colour of 3, 6 or 8 hexadecimal digits, as in CSS. */
const HEX_COLOR = /^#?([\da-f]{3}|[\da-f]{6}|[\da-f]{8})$/i;
const MAX_LISTED_COLORS = 1024;

let allColorMaps: Promise<ColorMap[]> | undefined;

function loadAllColorMaps(): Promise<ColorMap[]> {
  allColorMaps ??= import("./tables/all.json").then((file) => decodeColorMaps(file.default));
  return allColorMaps;
}

function parseHexColor(digits: string): number[] {
  const bytes = (digits.length === 3 ? digits.replace(/./g, "$&$&") : digits).padEnd(8, "f");
  return [0, 2, 4, 6].map((start) => Number.parseInt(bytes.slice(start, start + 2), 16));
}

/**
 * Returns the map that runs evenly through a list of colours, as matplotlib's `LinearSegmentedColormap.from_list` does.
 * It has 256 entries or a few more, so that each listed colour is exactly one of them.
 */
function parseColorList(text: string): ColorMap | undefined {
  const listed = text.split(",").map((color) => HEX_COLOR.exec(color.trim())?.[1].toLowerCase());
  if (listed.length < 2 || listed.length > MAX_LISTED_COLORS || !listed.every((color) => color !== undefined))
    return undefined;
  const colors = listed.map(parseHexColor);
  const spacing = Math.ceil(255 / (colors.length - 1));
  const table = Uint8Array.from({ length: 4 * (spacing * (colors.length - 1) + 1) }, (_, byte) => {
    const position = Math.floor(byte / 4) / spacing;
    const [from, to] = [Math.floor(position), Math.ceil(position)].map((at) => colors[at][byte % 4]);
    return Math.round(from + (to - from) * (position % 1));
  });
  return { name: listed.join(), kind: "sequential", table };
}

async function findNamed(name: string): Promise<ColorMap | undefined> {
  const exact = COMMON_COLOR_MAPS.find((map) => map.name === name);
  if (exact) return exact;
  const all = await loadAllColorMaps();
  const lowerCase = name.toLowerCase().replace(/^grey$/, "gray");
  const spellings = [lowerCase, lowerCase.replace(FAMILY_PREFIX, "")];
  return (
    all.find((map) => map.name === name) ??
    spellings.flatMap((spelling) => all.filter((map) => map.name.toLowerCase() === spelling))[0]
  );
}

/**
 * Returns the colour map that the key `cmap` names or lists, or undefined if there is none. As in matplotlib, `_r` at
 * the end reverses the map. Case matters only where two maps differ by nothing else.
 */
export async function findColorMap(text: string): Promise<ColorMap | undefined> {
  const name = text.replace(/_r$/i, "");
  const map = name.includes(",") ? parseColorList(name) : await findNamed(name);
  if (!map || name === text) return map;
  // One number of 32 bits is one RGBA colour.
  const table = new Uint8Array(new Uint32Array(map.table.buffer).toReversed().buffer);
  return { ...map, name: `${map.name}_r`, table };
}
