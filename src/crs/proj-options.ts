/** The options of a PROJ string. `true` is a flag with no value, and `false` and undefined are left out. */
export type ProjOptions = Record<string, string | number | boolean | undefined>;

/** Returns the PROJ string for some options, such as `+proj=utm +zone=33 +south`. */
export function formatProjOptions(options: ProjOptions): string {
  return Object.entries(options)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([key, value]) => (value === true ? `+${key}` : `+${key}=${value}`))
    .join(" ");
}

/** Returns the options of a PROJ string. Each value is text, or `true` for a flag. */
export function parseProjOptions(text: string): Record<string, string | true | undefined> {
  const entries = Array.from(text.matchAll(/(?:^|\s)\+?(\w+)(?:=(\S+))?/g), ([, key, value]) => [key, value ?? true]);
  return Object.fromEntries(entries);
}

/** Returns the options of a UTM zone as those of its Transverse Mercator. Any other options are returned as they are. */
export function expandUtmOptions(options: ProjOptions): ProjOptions {
  const { proj, zone, south, ...others } = options;
  if (proj !== "utm" || !(Number(zone) >= 1 && Number(zone) <= 60)) return options;
  const origin = { lon_0: 6 * Number(zone) - 183, lat_0: 0, x_0: 500_000, y_0: south ? 10_000_000 : 0 };
  return { ...others, proj: "tmerc", ...origin, k: 0.9996, k_0: 0.9996 };
}
