/** A variable or a band that may be a component of a vector. */
export interface PairCandidate {
  readonly name: string;
  readonly standardName?: string;
}

/** What tells the second component's name from the first's, both in CF's standard names and in usual names. */
const COUNTERPARTS: [first: RegExp, second: string][] = [
  [/eastward/i, "northward"],
  [/zonal/i, "meridional"],
  [/east/i, "north"],
  // These are x_wind, sea_water_x_velocity, taux, vx and the like. A bare x is a coordinate.
  [/(?<=^|[/_])x(?=_|wind|vel)|(?<=_|^tau|^v|^u|vel)x$/i, "y"],
  // These are u, u10, ua, uo, UGRD, uwnd, u_wind and ugos, and then 10u, water_u, wind_u_10m and siu.
  [/(?<=^|\/)u/i, "v"],
  [/u(?=$|_|\d)|(?<=_)u/i, "v"],
  // NEMO's vozocrtx and vomecrty.
  [/zo(.*)x$/i, "me$1y"],
];

function findCounterpart(
  first: PairCandidate,
  candidates: readonly PairCandidate[],
  key: keyof PairCandidate,
): PairCandidate[] {
  const text = first[key] ?? "";
  const wanted = COUNTERPARTS.flatMap(([pattern, second]) =>
    pattern.test(text) ? text.replace(pattern, second).toLowerCase() : [],
  );
  return candidates.filter((other) => other !== first && wanted.includes(other[key]?.toLowerCase() ?? ""));
}

/** Returns the pairs of names that seem to be the two components of a vector. */
export function suggestVectorPairs(candidates: readonly PairCandidate[]): [u: string, v: string][] {
  return candidates.flatMap((first): [string, string][] => {
    const [named] = findCounterpart(first, candidates, "name");
    // Several heights may share a standard name, and then it does not say which two belong together.
    const standard = findCounterpart(first, candidates, "standardName");
    const second = named ?? (standard.length === 1 ? standard[0] : undefined);
    return second ? [[first.name, second.name]] : [];
  });
}
