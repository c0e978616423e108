import { chromium } from "playwright-core";
import { findBrowser } from "../../scripts/find-browser.mjs";

const SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-gpu-compositing"];
const LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];

export function launch(args = SOFTWARE_WEBGL) {
  return chromium.launch({ executablePath: findBrowser(), args: [...args, ...LOOPBACK_ONLY] });
}
