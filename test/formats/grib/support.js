import { readFileSync } from "node:fs";
import { join } from "node:path";
import { open } from "../../../dist/lib/index.js";
import { FIXTURES } from "../../support/fixtures.js";

export const fixturePath = (name) => join(FIXTURES, "grib", name);
export const readFixture = (name) => readFileSync(fixturePath(name));

/** Splits a GRIB2 file that has nothing between its messages. */
export function splitMessages(bytes) {
  const messages = [];
  for (let at = 0; at < bytes.length; at += messages.at(-1).length) {
    messages.push(Buffer.from(bytes.subarray(at, at + bytes.readUInt32BE(at + 12))));
  }
  return messages;
}

/** Returns the offset of the last section of some number in a GRIB2 message. */
export function findSection(message, number) {
  let found;
  for (let at = 16; at < message.length - 4; at += message.readUInt32BE(at)) if (message[at + 4] === number) found = at;
  return found;
}

/** Makes a GRIB2 message as long as a real one, by adding unused bytes to its data section. */
export function lengthen(message, extra) {
  const longer = Buffer.concat([message.subarray(0, -4), Buffer.alloc(extra), message.subarray(-4)]);
  const data = findSection(message, 7);
  longer.writeUInt32BE(message.readUInt32BE(data) + extra, data);
  longer.writeUInt32BE(longer.length, 12);
  return longer;
}

/** Returns where each of some messages starts, and then where the last ends. */
export function listOffsets(messages) {
  const offsets = [0];
  for (const { length } of messages) offsets.push(offsets.at(-1) + length);
  return offsets;
}

/** Reads all that a user can see of a source: its variables, with their dimensions, labels and values. */
export async function readEverything(source) {
  const dataset = await open(source);
  const variables = {};
  for (const name of dataset.variableNames) {
    const variable = await dataset.variable(name);
    const labels = await Promise.all(variable.dims.map((dim) => variable.labels(dim.name)));
    variables[name] = { units: variable.units, dims: variable.dims, labels, data: (await variable.read()).data };
  }
  return { names: dataset.variableNames, variables };
}

/** Returns the number of the message behind each slice of a variable, which the fixtures put in their values. */
export async function listMessageNumbers(variable) {
  const { data } = await variable.read({ latitude: 0, longitude: 0 });
  return Array.from(data, (value) => Math.floor(value / 100));
}
