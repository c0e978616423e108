import { createReport, describeOptimisation, listReportFacts, type VariableReport } from "../../formats/report.js";
import { reportAsCorrupt } from "../../model/error.js";
import { splitFragment } from "../../store/address.js";
import { type Command, toPrintable } from "../command.js";
import { sourceFlags } from "../flags/common.js";
import { openSourceFromFlags } from "../flags/open-variable.js";

function formatTable(rows: readonly (readonly [string, string])[], indent = ""): string {
  const width = Math.min(32, Math.max(...rows.map(([name]) => name.length)));
  return rows
    .map(
      ([name, text]) =>
        `${indent}${name.padEnd(width)}  ${text.replaceAll("\n", `\n${indent}${" ".repeat(width + 2)}`)}`,
    )
    .join("\n");
}

function formatReport(report: VariableReport, variables: readonly string[]): string {
  const { name, attributes, findings = [], notices } = report;
  const others = variables.filter((other) => other !== name);
  const fixes = new Set(findings.flatMap(({ fix }) => fix ?? []));
  return [
    formatTable([
      ["Variable", name],
      ...listReportFacts(report),
      ...(others.length > 0 ? [["Others", others.join(", ")] as const] : []),
    ]),
    Object.keys(attributes).length > 0 && `Attributes\n${formatTable(Object.entries(attributes), "  ")}`,
    [
      describeOptimisation(report),
      ...findings.map(({ fault }) => `  ${fault}`),
      ...Array.from(fixes, (fix) => `  Fix: ${fix}`),
    ].join("\n"),
    notices.map((notice) => `Note: ${notice}`).join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}

/** The `info` command. */
export const infoCommand: Command = {
  help: `rasterlens info SRC [--var NAME] [--json]
Describes a variable, and says how cloud-optimised it is.

  SRC               A path, or an https://, s3://, gs:// or az:// address. Several are one time series
  --var NAME        The variable. By default, the first
  --json            Print JSON
${sourceFlags.help}`,
  positionals: ["SRC"],
  options: {
    var: { type: "string" },
    json: { type: "boolean" },
    ...sourceFlags.options,
  },

  async run(sources, flags) {
    const { address, keys } = splitFragment(sources[0]);
    const rasters = await openSourceFromFlags(sources, flags);
    const variableReport = await reportAsCorrupt(address, async () =>
      createReport(await rasters.openRaster((flags.var as string | undefined) ?? keys.var)),
    );
    const report = { ...variableReport, notices: [...(rasters.notices ?? []), ...variableReport.notices] };
    console.log(
      flags.json
        ? JSON.stringify({ variables: rasters.names, ...report }, null, 2)
        : toPrintable(formatReport(report, rasters.names)),
    );
  },
};
