// Reads the whole corpus through the built library, in Node and in a browser's worker. Prints each score, and fails
// if any case misses.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const corpus = process.env.CORPUS ?? "../shared/corpus";
if (!process.env.CORPUS && !existsSync(corpus)) {
  console.log(`Corpus check NOT RUN: there is no ${corpus}. Set CORPUS to its folder.`);
  process.exit(0);
}

const FOLDERS = ["made", "multidim", "public", "archives", "containers", "icechunk", "pcodec", "everyday"];

function passesEveryCase(place, module, folders) {
  const { stdout } = spawnSync(process.execPath, [join(corpus, "check.mjs"), module, ...folders], {
    encoding: "utf8",
    env: { ...process.env, CORPUS: corpus },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const [, passed = 0, failed = 0] = (/^(\d+) passed, (\d+) failed$/m.exec(stdout) ?? []).map(Number);
  for (const [miss] of stdout.matchAll(/^FAIL .*$/gm)) console.log(miss);
  console.log(`Corpus score in ${place}: ${passed} of ${passed + failed}`);
  return passed > 0 && failed === 0;
}

/** The corpus gives the answer for its virtual chunks apart from its cases, so this makes it a case of its own. */
function passesVirtualCase() {
  const folder = mkdtempSync(join(tmpdir(), "rasterlens-corpus-"));
  cpSync(join(corpus, "icechunk/virtual-v2"), join(folder, "virtual-v2"), { recursive: true });
  writeFileSync(join(folder, "expected.json"), `[${readFileSync(join(corpus, "icechunk/virtual.json"))}]`);
  const hasPassed = passesEveryCase("Node, for virtual chunks", ".ci/library-with-archive.mjs", [folder]);
  rmSync(folder, { recursive: true });
  return hasPassed;
}

const folders = FOLDERS.map((name) => join(corpus, name));
const results = [
  passesEveryCase("Node", "dist/lib/index.js", folders),
  passesEveryCase("a Chromium worker", ".ci/library-in-worker.mjs", folders),
  passesVirtualCase(),
];
process.exit(results.every(Boolean) ? 0 : 1);
