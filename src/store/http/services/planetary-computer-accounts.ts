/** The origin of the STAC API and the token service of Microsoft's Planetary Computer. */
export const PLANETARY_COMPUTER = "https://planetarycomputer.microsoft.com";

/** The Azure storage accounts that are known to be its own. */
const ACCOUNTS = `ai4edataeuwest astersa cpdataeuwest daymeteuwest deltaresfloodssa deltaresreservoirssa elevationeuwest
  goeseuwest hls2euwest landsateuwest modiseuwest naipeuwest nasagddp pcstacitems rhgeuwest sentinel1euwest
  sentinel1euwestrtc sentinel2l2a01 sentinel3euwest sentinel5euwest ukmoeuwest usgslidareuwest`.split(/\s+/);

/** Returns whether a URL is in one of Planetary Computer's accounts, or in any Azure account that its catalog names. */
export function isInPlanetaryComputer({ origin }: URL, rootAddress = ""): boolean {
  const account = /^https:\/\/(\w+)\.blob\.core\.windows\.net$/.exec(origin)?.[1];
  return account !== undefined && (ACCOUNTS.includes(account) || rootAddress.startsWith(`${PLANETARY_COMPUTER}/`));
}
