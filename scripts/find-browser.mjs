import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const USUAL_PLACES = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

function installed() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return [...onPath, ...USUAL_PLACES, chromium.executablePath()].find(existsSync);
}

/** The path of a Chromium: CHROMIUM_PATH, else one that is installed, else one that this installs. */
export function findBrowser() {
  const given = process.env.CHROMIUM_PATH;
  if (given && !existsSync(given)) throw new Error(`CHROMIUM_PATH is ${given}, which does not exist.`);
  if (given) return given;
  // Debian's package brings the libraries that Chromium needs, which Playwright's download does not.
  const hasApt = process.getuid?.() === 0 && existsSync("/usr/bin/apt-get");
  const installers = [
    ...(hasApt ? ["apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium"] : []),
    "npx playwright-core install --no-shell chromium",
  ];
  for (const command of installers) {
    if (installed()) break;
    console.error(`No Chromium found. Running: ${command}`);
    spawnSync(command, { shell: true, stdio: "inherit", env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
  }
  if (!installed()) throw new Error("No Chromium could be installed. Install one, or set CHROMIUM_PATH to Chrome.");
  return installed();
}
