import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { BucketOptions } from "../buckets.js";

type Section = Record<string, string | undefined>;

/** Returns the settings in one section of an INI file of AWS's tools. There are none if the file cannot be read. */
function readSection(path: string | undefined, defaultName: string, titles: readonly string[]): Section {
  let text: string;
  try {
    text = readFileSync((path || join("~", ".aws", defaultName)).replace(/^~/, homedir), "utf8");
  } catch {
    return {};
  }
  const section: Section = {};
  let isWanted = false;
  let parent = "";
  for (const line of text.split(/\r?\n/)) {
    const title = /^\s*\[([^\]]*)\]/.exec(line)?.[1];
    if (title !== undefined) [isWanted, parent] = [titles.includes(title.trim().replace(/\s+/, " ")), ""];
    const [, indent, name, value] = /^(\s*)(\w+)\s*=\s*(\S*)/.exec(line) ?? [];
    if (!isWanted || !name) continue;
    // A name with no value, such as `s3 =`, has indented settings of its own. They are returned as `s3.NAME`.
    if (!indent || !parent) parent = value ? "" : `${name}.`;
    if (value) section[parent + name.toLowerCase()] = value;
  }
  return section;
}

function toCredentials(accessKeyId?: string, secretAccessKey?: string, sessionToken?: string) {
  return accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}

/**
 * Returns the S3 settings in the environment variables and the profile that AWS's own tools and GDAL read. Variables
 * win over the profile. No program is run and no service is asked for keys.
 */
export function readAwsSettings(): BucketOptions {
  const { env } = process;
  const name = env.AWS_PROFILE || env.AWS_DEFAULT_PROFILE || "default";
  const config = readSection(env.AWS_CONFIG_FILE, "config", [`profile ${name}`, ...(name === "default" ? [name] : [])]);
  const services = config.services ? readSection(env.AWS_CONFIG_FILE, "config", [`services ${config.services}`]) : {};
  const [storedKeys] = [readSection(env.AWS_SHARED_CREDENTIALS_FILE, "credentials", [name]), config].flatMap(
    (section) =>
      toCredentials(section.aws_access_key_id, section.aws_secret_access_key, section.aws_session_token) ?? [],
  );
  const keys = toCredentials(env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN) ?? storedKeys;
  const protocol = /^(no|false|off|0)$/i.test(env.AWS_HTTPS ?? "") ? "http://" : "https://";
  // GDAL's users set AWS_S3_ENDPOINT to one of Amazon's own hosts in order to choose a region, and not another service.
  const gdalEndpoint = env.AWS_S3_ENDPOINT?.replace(/^(?!\w+:\/\/)(?=.)/, protocol).replace(/.*\.amazonaws\.com$/, "");
  const storedEndpoint = services["s3.endpoint_url"] ?? config["s3.endpoint_url"] ?? config.endpoint_url;
  return {
    region: /^[\w-]+$/.exec(env.AWS_REGION || env.AWS_DEFAULT_REGION || config.region || "")?.[0],
    endpoint: env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || gdalEndpoint || storedEndpoint,
    credentials: /^(yes|true|on|1)$/i.test(env.AWS_NO_SIGN_REQUEST ?? "") ? undefined : keys,
    requesterPays: env.AWS_REQUEST_PAYER?.toLowerCase() === "requester",
  };
}
