// Decides whether Node's `fetch` would do anything but send a request over a plain connection. In doubt, it would.
import { hasSubscribers } from "node:diagnostics_channel";
import type { FetchInit } from "../transport.js";

/** Where undici, which is Node's `fetch`, keeps the dispatcher that `setGlobalDispatcher` replaces. */
const DISPATCHER_KEYS = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`));
/** Tracers listen on these channels, and may add headers. */
const TRACING_CHANNELS = ["undici:request:create", "undici:client:sendHeaders"];
/** `fetch` refuses or rewrites these headers, which belong to the connection. */
const CONNECTION_HEADER = /^(host|connection|content-length|expect|keep-alive|te|transfer-encoding|upgrade|sec-.*)$/;
const PRINTABLE_ASCII = /^[\x20-\x7e]*$/;
/** The ports above 1023 that `fetch` refuses (Fetch Standard, "Port blocking"). It refuses many of those below too. */
const BLOCKED_PORTS = [
  1719, 1720, 1723, 2049, 3659, 4045, 4190, 5060, 5061, 6000, 6566, 6665, 6666, 6667, 6668, 6669, 6679, 6697, 10080,
];

/** Its source tells Node's own function from a replacement, even one that was made before this module was loaded. */
function isFetchNodesOwn(): boolean {
  const { fetch } = globalThis;
  const source = typeof fetch === "function" ? Function.prototype.toString.call(fetch) : "";
  return source.includes("require('internal/deps/undici/undici')");
}

/** Returns whether a dispatcher is an Agent with no settings, like the one that undici makes when it is loaded. */
function isDefaultAgent(dispatcher: object): boolean {
  const getField = (name: string) => {
    const key = Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === name);
    return key && Reflect.get(dispatcher, key);
  };
  const prototype = Object.getPrototypeOf(dispatcher);
  const options: object | undefined = getField("options");
  return (
    prototype?.constructor?.name === "Agent" &&
    Reflect.get(dispatcher, "dispatch") === prototype.dispatch &&
    getField("factory")?.name === "defaultFactory" &&
    options !== undefined &&
    Object.values(options).every((value) => value === undefined || value === Infinity)
  );
}

function isFetchPlain(): boolean {
  const [first, second] = DISPATCHER_KEYS.map((key) => Reflect.get(globalThis, key));
  // Since version 8, undici keeps its dispatcher under the second key, and an adapter to it under the first.
  const isAdapter = second && first?.constructor?.name === "Dispatcher1Wrapper";
  const dispatchers = (isAdapter ? [second] : [first, second]).filter(Boolean);
  return (
    isFetchNodesOwn() &&
    !process.env.NODE_USE_ENV_PROXY &&
    dispatchers.every(isDefaultAgent) &&
    !TRACING_CHANNELS.some((name) => hasSubscribers(name))
  );
}

function isPlainAddress({ protocol, username, password, port }: URL): boolean {
  const isPortAllowed = port === "" || (Number(port) > 1023 && !BLOCKED_PORTS.includes(Number(port)));
  return /^https?:$/.test(protocol) && !username && !password && isPortAllowed;
}

/** Returns whether a request may go over the library's own connections, with the same result as through `fetch`. */
export function canSendDirectly(url: URL, { method = "GET", headers, redirect }: FetchInit): boolean {
  // On a redirect to another origin, `fetch` drops some headers, but never Range.
  const isPlainHeader = ([name, value]: [string, string]): boolean =>
    redirect === "manual" ? !CONNECTION_HEADER.test(name) && PRINTABLE_ASCII.test(value) : name === "range";
  const isRead = method === "GET" || method === "HEAD";
  return isRead && isPlainAddress(url) && [...headers].every(isPlainHeader) && isFetchPlain();
}
