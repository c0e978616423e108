import { isMap, parseDocument } from "yaml";
import { asText, decodeText } from "../../../model/text/json.js";
import type { VirtualChunkContainer } from "./containers.js";

/** Returns the virtual chunk containers in the `config.yaml` of a repository of version 1, which may have none. */
export function parseYamlConfig(bytes: Uint8Array | undefined): VirtualChunkContainer[] {
  if (!bytes) return [];
  // The check for repeated keys takes quadratic time.
  const document = parseDocument(decodeText(bytes), { uniqueKeys: false });
  if (document.errors.length > 0) throw new Error("it is not YAML");
  const containers = isMap(document.contents) && document.get("virtual_chunk_containers");
  return (isMap(containers) ? containers.items : []).flatMap(({ value: container }) => {
    if (!isMap(container)) return [];
    const store = container.get("store", true);
    const readSetting = (name: string): string | undefined => (isMap(store) ? asText(store.get(name)) : undefined);
    const urlPrefix = asText(container.get("url_prefix"));
    if (urlPrefix === undefined) return [];
    return {
      name: asText(container.get("name")),
      urlPrefix,
      // The service is the YAML tag of the settings, as in `store: !s3`.
      service: store?.tag?.slice(1) ?? "",
      region: readSetting("region"),
      endpoint: readSetting("endpoint_url"),
      account: readSetting("account"),
    };
  });
}
