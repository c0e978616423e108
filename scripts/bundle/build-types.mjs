// Writes the declarations of the package to dist/lib/types.
import { exec } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";

const COMPILED = "dist/all-types";
const RELATIVE_IMPORT = /(?:from |import\(?\s?)["'](\.[^"']+)\.js["']/g;

/** Compiles the declarations, and keeps those that an entry imports, which are a small share of them. */
export async function buildTypes() {
  await promisify(exec)(`npx tsc -p tsconfig.lib.json --outDir ${COMPILED}`).catch(({ stdout, stderr }) =>
    Promise.reject(new Error(stdout + stderr)),
  );
  const files = new Set(readdirSync(COMPILED).filter((file) => file.endsWith(".d.ts")));
  for (const file of files) {
    // tsc does not copy a declaration file that is itself a source.
    const path = [COMPILED, "src"].map((folder) => join(folder, file)).find(existsSync);
    cpSync(path, join("dist/lib/types", file));
    const code = readFileSync(path, "utf8").replace(/\/\*\*.*?\*\//gs, "");
    for (const [, other] of code.matchAll(RELATIVE_IMPORT)) files.add(join(dirname(file), `${other}.d.ts`));
  }
  rmSync(COMPILED, { recursive: true });
}
