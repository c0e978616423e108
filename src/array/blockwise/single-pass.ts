// A scan through a whole variable reads each block once, and caching those blocks would only hold on to memory. The
// hint travels on the AbortSignal, because that is the one value which every format passes down to the cache.

const singlePassSignals = new WeakSet<AbortSignal>();

/**
 * Marks the reads made with a signal as part of a single pass, whose blocks the cache need not keep. Returns the
 * signal.
 */
export function markSinglePass(signal: AbortSignal): AbortSignal {
  singlePassSignals.add(signal);
  return signal;
}

/** Returns whether a signal was marked by `markSinglePass`. */
export function isSinglePass(signal: AbortSignal | undefined): boolean {
  return signal !== undefined && singlePassSignals.has(signal);
}

/**
 * Returns a new signal that aborts when `signal` does. Each of several concurrent reads takes its own, because Node
 * warns of a leak when one signal has many listeners. By default the new signal is marked as a single pass if `signal`
 * is. It also aborts when any of `others` does.
 */
export function forkSignal(
  signal: AbortSignal | undefined,
  singlePass = isSinglePass(signal),
  ...others: AbortSignal[]
): AbortSignal {
  const fork = AbortSignal.any(signal ? [signal, ...others] : others);
  return singlePass ? markSinglePass(fork) : fork;
}
