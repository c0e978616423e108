/** A browser allows a page about 16 WebGL contexts, and takes the oldest away when there are more. */
const MAX_LIVE_MAPS = 10;

interface HostedMap {
  readonly map: HTMLElement;
  isInSight: boolean;
}

/** Each widget runs its own copy of this module, so the list is kept on the global object. The least recent is first. */
function getLiveMaps(): Set<HostedMap> {
  const page = globalThis as unknown as Record<symbol, Set<HostedMap> | undefined>;
  const key = Symbol.for("rasterlens notebook maps");
  page[key] ??= new Set();
  return page[key];
}

/**
 * Shows a map in a container until the signal aborts. While the page has too many maps, those that have been out of
 * sight for longest are taken off it, which frees their workers and graphics, and they return when scrolled to.
 */
export function showWhileNeeded(container: HTMLElement, map: HTMLElement, signal: AbortSignal): void {
  const liveMaps = getLiveMaps();
  const hosted: HostedMap = { map, isInSight: false };
  const remove = (one: HostedMap): void => {
    liveMaps.delete(one);
    one.map.remove();
  };
  const observer = new IntersectionObserver((entries) => {
    hosted.isInSight = entries.at(-1)?.isIntersecting ?? false;
    if (!hosted.isInSight && (liveMaps.has(hosted) || liveMaps.size >= MAX_LIVE_MAPS)) return;
    liveMaps.delete(hosted);
    for (const other of liveMaps) if (liveMaps.size >= MAX_LIVE_MAPS && !other.isInSight) remove(other);
    liveMaps.add(hosted);
    if (!map.parentNode) container.prepend(map);
  });
  observer.observe(container);
  signal.addEventListener("abort", () => {
    observer.disconnect();
    remove(hosted);
  });
}
