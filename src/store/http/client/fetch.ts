import type { Fetch } from "../transport.js";

/** Sends a request with the platform's `fetch`. */
export const sendRequest: Fetch = (url, init) => fetch(url, { ...init, headers: new Headers([...init.headers]) });
