import { MAX_NESTING } from "../../model/limits.js";
import { asList } from "../../model/text/json.js";
import { joinKey } from "../../store/store.js";
import type { Container, ContainerArray, ContainerNode } from "./container.js";

/** Returns the names in an attribute that lists other arrays, such as `coordinates`, `bounds` or `grid_mapping`. */
export function parseNameList(attribute: unknown): string[] {
  return asList(attribute).flatMap((text) => String(text).match(/[^\s:]+/g) ?? []);
}

/** Finds the nodes of a container by their paths, and by the names that attributes call them. */
export class NodeTree {
  /** The source's name in messages. */
  readonly name: string;
  /** The nodes that could be listed. */
  readonly nodes: Container["nodes"];
  /** Returns the node at a path from the root, if there is one. */
  readonly getNode: NonNullable<Container["getNode"]>;

  constructor(container: Container) {
    this.name = container.name;
    this.nodes = container.nodes;
    if (container.getNode) {
      this.getNode = container.getNode.bind(container);
    } else {
      const nodesByPath = new Map(container.nodes.map((node) => [node.path, node]));
      // A group need not be listed, so any other path within the source is taken for a group with no attributes.
      this.getNode = async (path) =>
        nodesByPath.get(path) ?? (path.startsWith("..") ? undefined : { isArray: false, path, attributes: {} });
    }
  }

  /** Returns the group that holds a node. */
  getParent(node: ContainerNode, signal?: AbortSignal): Promise<ContainerNode | undefined> {
    return this.getNode(joinKey(node.path, ".."), signal);
  }

  /**
   * Yields the groups above a node, nearest first. Each may cost a request, so it is fetched only when it is reached.
   */
  async *iterateAncestors(node: ContainerNode, signal?: AbortSignal): AsyncGenerator<ContainerNode> {
    let path = joinKey(node.path, "..");
    for (let depth = 0; depth < MAX_NESTING; depth++, path = joinKey(path, "..")) {
      const group = await this.getNode(path, signal);
      if (group) yield group;
      else if (path.startsWith("..")) return;
    }
  }

  /**
   * Returns the path from a group down to a node. If the group is above the source, the source's name is part of it.
   */
  getRelativePath(group: ContainerNode, node: ContainerNode): string {
    const [from, to] = [group, node].map(({ path }) => joinKey(this.name.replaceAll("\\", "/"), path));
    return to.slice(from.length + 1);
  }

  /**
   * Returns the array that a name in one of a node's attributes refers to. It is sought in the node's own group, and
   * then in each group above (CF conventions 2.7.1, search by proximity).
   */
  async findArray(node: ContainerNode, name: string, signal?: AbortSignal): Promise<ContainerArray | undefined> {
    const sibling = await this.getNode(joinKey(node.path, "..", name), signal);
    if (sibling?.isArray) return sibling;
    for await (const group of this.iterateAncestors(node, signal)) {
      const found = await this.getNode(joinKey(group.path, name), signal);
      if (found?.isArray) return found;
    }
    return undefined;
  }

  /** Returns the arrays that some names refer to, as `findArray` does, and leaves out those that are not there. */
  async findArrays(node: ContainerNode, names: readonly string[], signal?: AbortSignal): Promise<ContainerArray[]> {
    const found = await Promise.all(names.map((name) => this.findArray(node, name, signal)));
    return found.filter((array) => array !== undefined);
  }
}
