/**
 * Returns a layer's `onReady` and `onError`, and `next`. That runs an action, and resolves with what the next of those
 * calls is given. All the calls of a page are counted in `calls`.
 */
export function watchLayer() {
  globalThis.calls ??= { ready: 0, error: 0 };
  let waiting;
  const report = (name, result) => {
    globalThis.calls[name]++;
    waiting?.(result);
  };
  return {
    callbacks: {
      onReady: (loaded) => report("ready", loaded),
      onError: ({ code, message }) => {
        report("error", { code, message });
        // This tells deck.gl that the error has been handled.
        return true;
      },
    },
    next: (action) =>
      new Promise((resolve) => {
        waiting = resolve;
        action?.();
      }),
  };
}
