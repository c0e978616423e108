// Measures rasterlens beside its peers, and prints Markdown. docs/performance.md has the method.
// npm run bench -- [SUITE…] [--runs N] [--only PATTERN] [--links usual,fast,slow] [--minutes N] [--keep FOLDER]
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { LINKS } from "./support/link.mjs";
import { printTargets } from "./support/tables.mjs";

const SUITES = [
  "scene",
  "zoom",
  "cube",
  "steps",
  "layers",
  "second-visit",
  "archives",
  "reads",
  "levels",
  "codecs",
  "analysis",
  "exports",
  "growth",
  "whole-file",
  "layouts",
  "memory",
  "index",
];
const text = (value) => ({ type: "string", default: value });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: text("5"),
    only: text(""),
    links: text(Object.keys(LINKS).join()),
    minutes: text("10"),
    keep: text(""),
  },
});
const options = {
  runs: Number(values.runs),
  only: new RegExp(values.only),
  links: values.links.split(",").map((name) => LINKS[name]),
  minutes: Number(values.minutes),
  keep: values.keep,
};
const isKnown = positionals.every((name) => SUITES.includes(name)) && options.links.every(Boolean);
if (!isKnown || !(options.runs >= 1 && options.minutes > 0)) {
  console.error(
    `Usage: npm run bench -- [${SUITES.join("|")}]… [--runs N] [--only PATTERN] [--links usual,fast,slow] [--minutes N] [--keep FOLDER]`,
  );
  process.exit(2);
}

if (!existsSync(new URL("node_modules", import.meta.url))) {
  const how = { cwd: import.meta.dirname, shell: true, stdio: ["ignore", 2, 2] };
  if (spawnSync("npm ci --ignore-scripts --no-audit --no-fund", how).status !== 0) process.exit(1);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}. Medians of ${options.runs} runs.`);
const { describePeers } = await import("./support/versions.mjs");
console.log(await describePeers());
const targets = [];
for (const name of positionals.length > 0 ? positionals : SUITES)
  targets.push(...(await (await import(`./suites/${name}.mjs`)).run(options)));

printTargets(targets);
