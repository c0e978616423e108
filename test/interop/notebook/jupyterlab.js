// Starts a JupyterLab on loopback, and drives its notebooks in a browser.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, vi } from "vitest";
import { ROOT, scratchFolder } from "../../support/fixtures.js";
import { launch } from "../../support/launch.js";
import { installPackage, PREFIX, SETUP_MS } from "./environment.js";

const SERVER_OPTIONS = [
  ...["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--ServerApp.base_url=/user/someone/"],
  ...["--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly"],
  "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
];
const KERNELSPEC = { name: "python3", display_name: "Python 3", language: "python" };

async function startServer(scratch, folder, env) {
  const [token, runtime] = [randomUUID(), join(scratch, "runtime")];
  // JupyterLab would otherwise ask about its news, in a box that covers a part of the notebook.
  const settings = join(env.HOME, ".jupyter/lab/user-settings/@jupyterlab/apputils-extension");
  mkdirSync(settings, { recursive: true });
  writeFileSync(join(settings, "notification.jupyterlab-settings"), JSON.stringify({ fetchNews: "false" }));
  const server = spawn(join(PREFIX, "bin/python"), ["-m", "jupyterlab", ...SERVER_OPTIONS], {
    cwd: folder,
    env: { ...env, JUPYTER_TOKEN: token, JUPYTER_RUNTIME_DIR: runtime },
    stdio: ["ignore", "ignore", "pipe"],
  });
  let log = "";
  await new Promise((resolve, reject) => {
    server.stderr.on("data", (text) => {
      log += text;
      if (log.includes("is running at")) resolve();
    });
    server.on("exit", () => reject(new Error(`JupyterLab has stopped:\n${log}`)));
  });
  const readAddress = () => JSON.parse(readFileSync(join(runtime, `jpserver-${server.pid}.json`), "utf8")).url;
  const stop = () => server.exitCode === null && server.kill() && once(server, "exit");
  return { url: await vi.waitFor(readAddress), token, stop };
}

/** Runs in the page. Gives the JSON of a Python expression's value, after running some statements. */
async function executeInKernel([code, expression]) {
  const { kernel } = window.jupyterapp.shell.currentWidget.sessionContext.session;
  const user_expressions = { value: `__import__("json").dumps(${expression}).encode().hex()` };
  const { content } = await kernel.requestExecute({ code, user_expressions, stop_on_error: false }).done;
  const outcome = content.status === "ok" ? content.user_expressions.value : content;
  if (outcome.status !== "ok") throw new Error(`${outcome.ename}: ${outcome.evalue}`);
  return outcome.data["text/plain"].slice(1, -1);
}

/** Runs in the page. Adds a cell at the end of the notebook, and runs it. */
async function runNewCell(source) {
  const { shell, commands } = window.jupyterapp;
  const { content } = shell.currentWidget;
  content.model.sharedModel.addCell({ cell_type: "code", source, metadata: { trusted: true } });
  content.activeCellIndex = content.widgets.length - 1;
  await commands.execute("notebook:run-cell");
  const error = content.activeCell.model.toJSON().outputs.find(({ ename }) => ename);
  if (error) throw new Error(`${error.ename}: ${error.evalue}`);
}

/** The open notebook of a page. `messages` has what the page has sent to the kernel's widgets. */
function driveNotebook(page, messages) {
  const python = async (code, expression) =>
    JSON.parse(Buffer.from(await page.evaluate(executeInKernel, [code, expression]), "hex").toString());
  return {
    page,
    /** The requests that the widgets have made of the kernel. */
    listRequests: () => messages.flatMap(({ requests = {} }) => Object.values(requests)),
    run: (code) => python(code, "None"),
    evaluate: (expression) => python("", expression),
    runCell: (source) => page.evaluate(runNewCell, source),
    command: (name) => page.evaluate((id) => window.jupyterapp.commands.execute(id).then(() => undefined), name),
    /** Runs a cell that ends in a widget, and gives its element. */
    async show(source) {
      await this.runCell(source);
      const index = (await page.evaluate(() => window.jupyterapp.shell.currentWidget.content.widgets.length)) - 1;
      const output = page.locator(`.jp-Cell[data-windowed-list-index="${index}"] .rasterlens-map`).first();
      await output.scrollIntoViewIfNeeded();
      return output.locator("raster-lens");
    },
    waitForKernel: () =>
      page.waitForFunction(
        () => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === "idle",
      ),
  };
}

/** A JupyterLab with the package installed from its wheel, and a browser, for the tests of one file. */
export function useJupyterLab() {
  const scratch = scratchFolder();
  const lab = { folder: join(scratch, "notebooks") };
  const faults = [];
  let [server, browser] = [];
  beforeAll(async () => {
    mkdirSync(lab.folder);
    const { env } = await installPackage(scratch);
    const PYTHONPATH = `${env.PYTHONPATH}:${join(ROOT, "python/tests")}`;
    server = await startServer(scratch, lab.folder, { ...env, PYTHONPATH });
    browser = await launch();
  }, SETUP_MS);
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  /** Opens a notebook in a page of its own. It starts empty unless its JSON is given. */
  lab.open = async (
    name,
    notebook = { cells: [], metadata: { kernelspec: KERNELSPEC }, nbformat: 4, nbformat_minor: 5 },
  ) => {
    writeFileSync(join(lab.folder, `${name}.ipynb`), JSON.stringify(notebook));
    const page = await browser.newPage({ viewport: { width: 1100, height: 800 } });
    page.setDefaultTimeout(90_000);
    const messages = [];
    page.on("request", (sent) => /^(http:\/\/127\.0\.0\.1:|data:|blob:)/.test(sent.url()) || faults.push(sent.url()));
    page.on("websocket", (socket) =>
      socket.on("framesent", ({ payload }) => {
        const [, json] = /"method":"custom","content":(\{.*\})\}\}$/s.exec(payload.toString()) ?? [];
        if (json) messages.push(JSON.parse(json));
      }),
    );
    await page.goto(`${server.url}lab/workspaces/${name}/tree/${name}.ipynb?token=${server.token}`);
    const driver = driveNotebook(page, messages);
    await driver.waitForKernel();
    await driver.command("application:toggle-left-area");
    return driver;
  };
  return lab;
}

/** Waits until a map has drawn everything, and throws its error if it fails. */
export async function drawn(map) {
  if ((await settled(map)) === "error") throw new Error(await map.getByRole("alert").innerText());
  return map;
}

/** Waits until a map is no longer loading, and gives its state. */
export async function settled(map) {
  await map.and(map.page().locator("[state=ready], [state=error]")).waitFor({ state: "attached" });
  return map.getAttribute("state");
}
