// The versions of the peers, as they are installed.
import { readFileSync } from "node:fs";
import { launch } from "../../test/support/launch.js";
import { describePythonPeers } from "./python.mjs";

const readPackage = (folder) => JSON.parse(readFileSync(new URL(`../${folder}/package.json`, import.meta.url)));

/** Returns a sentence that names the browser and every peer, each with its version. */
export async function describePeers() {
  const browser = await launch();
  await browser.close();
  const packages = Object.keys(readPackage(".").dependencies).map(
    (name) => `${name} ${readPackage(`node_modules/${name}`).version}`,
  );
  return `Chromium ${browser.version()}, ${packages.join(", ")}, ${describePythonPeers()}.`;
}
