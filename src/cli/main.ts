#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { addCatalogFormat } from "../catalog/format.js";
import { addIndexDriver } from "../drives/index-driver.node.js";
import { getErrorMessage } from "../model/error.js";
import { watchWaits } from "../store/http/waits.js";
import { CancelledError, type Command, toPrintable, UsageError } from "./command.js";
import { analysisCommands } from "./commands/analysis.js";
import { catalogCommands } from "./commands/catalog.js";
import { driveCommands } from "./commands/drives.js";
import { exportCommands } from "./commands/export.js";
import { gatherCommand } from "./commands/gather.js";
import { infoCommand } from "./commands/info.js";
import { serveCommand } from "./commands/serve.js";
import { printHostWait } from "./progress.js";

addCatalogFormat();
addIndexDriver();
watchWaits(printHostWait);

const commands = new Map<string, Command>(
  Object.entries({
    serve: serveCommand,
    info: infoCommand,
    ...analysisCommands,
    ...exportCommands,
    ...driveCommands,
    ...catalogCommands,
    gather: gatherCommand,
  }),
);

const HELP = `rasterlens reads and shows COG, Zarr, NetCDF, HDF5, GRIB and Icechunk sources.

${Array.from(commands.values(), ({ help }) =>
  help
    .split("\n", 2)
    .map((line, index) => `${index ? "      " : "  "}${line}`)
    .join("\n"),
).join("\n")}

Give --help after a command for its options, or --version.`;

/**
 * Rewrites `--at -30,45` as `--at=-30,45`. Otherwise `parseArgs` would take a value that starts with a dash for another
 * flag, and report that the value is missing.
 */
function joinDashedValues(args: readonly string[], options: Command["options"] = {}): string[] {
  const joined: string[] = [];
  for (let index = 0; index < args.length; index++) {
    if (args[index] === "--") return [...joined, ...args.slice(index)];
    const takesValue = args[index].startsWith("--") && options[args[index].slice(2)]?.type === "string";
    joined.push(takesValue && /^-(?!-)/.test(args[index + 1] ?? "") ? `${args[index]}=${args[++index]}` : args[index]);
  }
  return joined;
}

async function main([name, ...args]: string[]): Promise<void> {
  if (name === "--version") {
    const manifest = "../../package.json";
    return console.log(JSON.parse(readFileSync(new URL(manifest, import.meta.url), "utf8")).version);
  }
  if (name === "--help" || name === "-h" || name === "help") return console.log(commands.get(args[0])?.help ?? HELP);
  const command = commands.get(name);
  if (!command)
    throw new UsageError(`${name === undefined ? "Give a command." : `There is no command "${name}".`}\n\n${HELP}`);
  if (args.includes("--help") || args.includes("-h")) return console.log(command.help);
  const usageError = (fault: string): UsageError => new UsageError(`${fault}\n\n${command.help}`);
  let parsed: ReturnType<typeof parseArgs>;
  try {
    parsed = parseArgs({
      args: joinDashedValues(args, command.options),
      options: command.options,
      allowPositionals: true,
    });
  } catch (error) {
    throw usageError(`${getErrorMessage(error).split(". ")[0]}.`);
  }
  const surplus = parsed.positionals.length - command.positionals.length;
  if (surplus < 0 || (surplus > 0 && command.positionals[0] !== "SRC"))
    throw usageError(`Give ${command.positionals.join(" and ")}.`);
  await command.run(parsed.positionals, parsed.values);
}

// EPIPE means that the reader has all that it wants, as when the output is piped to `head`, so it is not a failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(`rasterlens: ${toPrintable(getErrorMessage(error))}`);
  process.exitCode = error instanceof UsageError ? 2 : error instanceof CancelledError ? 130 : 1;
});
