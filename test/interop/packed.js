// The package as someone else gets it: a tarball, installed in a project outside this one.
import { exec, spawn } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, vi } from "vitest";
import { ROOT } from "../support/fixtures.js";
import { freePort } from "./servers.js";

/** The time limit of a step that installs or builds. */
export const SLOW = 600_000;
export const INSTALL = "npm install --prefer-offline --no-audit --no-fund";

// As in a user's own shell, and not in that of this test run.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(NODE_ENV|VITEST|npm_(package|lifecycle|config_local_prefix))/.test(name),
  ),
);

/** Returns a folder that lasts as long as the test file. Deleting several installs can take more than a minute. */
export function createProjectsFolder() {
  const folder = mkdtempSync(join(tmpdir(), "rasterlens-"));
  afterAll(() => rm(folder, { recursive: true }), SLOW);
  return folder;
}

/** Runs a command and returns its output. If it fails, the error has all that it printed. */
export async function run(cwd, command) {
  const { stdout } = await promisify(exec)(command, { cwd, env, maxBuffer: 2 ** 26 }).catch(({ stdout, stderr }) =>
    Promise.reject(new Error(`${command}\n${stdout}${stderr}`)),
  );
  return stdout;
}

/** Returns the path of a tarball. Packing would build again, under the other tests' feet, so it is done in a copy. */
export async function pack(folder) {
  for (const name of ["dist", "workflows", "README.md", "LICENSE"])
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  return join(folder, (await run(folder, "npm pack --silent")).trim());
}

/** Makes a project that has only some packages, and returns its folder. */
export async function createProject(folder, packages) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  await run(folder, `${INSTALL} ${packages}`);
  return folder;
}

/** Runs one of a project's commands as a server on a free port, for as long as `visit` takes. */
export async function serving(project, command, args, visit) {
  const port = await freePort();
  const server = spawn(join(project, "node_modules/.bin", command), [...args, "--port", port], { cwd: project, env });
  const url = `http://127.0.0.1:${port}/`;
  try {
    await vi.waitFor(() => fetch(url), { timeout: 30_000, interval: 200 });
    await visit(url);
  } finally {
    server.kill();
  }
}
