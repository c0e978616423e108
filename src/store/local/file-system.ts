import type { Store } from "../store.js";

let createProvidedStore: ((pathOrFileUrl: string) => Store) | undefined;

/** Gives this thread the file system of another machine, which is that of a notebook's kernel. */
export function provideFileSystem(createStore: (pathOrFileUrl: string) => Store): void {
  createProvidedStore = createStore;
}

/**
 * Returns undefined unless a file system has been provided, because outside Node an address is otherwise always a URL.
 * In Node, a package condition picks `file-system.node.ts` instead.
 */
export function createFileSystemStore(pathOrFileUrl: string): Store | undefined {
  return createProvidedStore?.(pathOrFileUrl);
}
