// Reads the whole corpus through the built library, prints the score, and fails unless the misses are the known gaps.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const corpus = process.env.CORPUS ?? "../shared/corpus";
if (!process.env.CORPUS && !existsSync(corpus)) {
  console.log(`Corpus check NOT RUN: there is no ${corpus}. Set CORPUS to its folder.`);
  process.exit(0);
}

const folders = ["made", "multidim", "public"].map((name) => join(corpus, name));
const { stdout } = spawnSync(process.execPath, [join(corpus, "check.mjs"), "dist/lib/index.js", ...folders], {
  encoding: "utf8",
  stdio: ["ignore", "pipe", "inherit"],
});
const [, passed = 0, failed = 0] = (/^(\d+) passed, (\d+) failed$/m.exec(stdout) ?? []).map(Number);
const misses = new Map(Array.from(stdout.matchAll(/^FAIL (.+?): (.*)$/gm), ([, path, reason]) => [path, reason]));
const gaps = readFileSync(new URL("corpus-gaps.txt", import.meta.url), "utf8").match(/^[^#\s].*/gm) ?? [];

for (const [path, reason] of misses) console.log(`${gaps.includes(path) ? "known gap" : "FAIL"} ${path}: ${reason}`);
const closed = gaps.filter((path) => !misses.has(path));
for (const path of closed) console.log(`FAIL ${path} is no longer a miss. Take it out of .ci/corpus-gaps.txt.`);
console.log(`Corpus score: ${passed} of ${passed + failed}`);
process.exit(passed > 0 && closed.length === 0 && [...misses.keys()].every((path) => gaps.includes(path)) ? 0 : 1);
