import type { Box, Mesh } from "../../model/grid.js";
import { lonLatToVector } from "../surfaces.js";
import { measureEastward } from "./cell-boxes.js";
import { boundFace, createFaceMesh, type Faces, getNodeVector, listFaceNodes } from "./polygons.js";
import { clipToNearerSide, measureChord, measureRingArea, ringToOutline, type SphericalRing } from "./sphere.js";

/** Returns a function that gives the faces round a node. */
function indexFacesByNode(faces: Faces): (node: number) => Int32Array {
  const forEachCorner = (visit: (node: number, face: number) => void): void => {
    for (let face = 0; face < faces.count; face++) for (const node of listFaceNodes(faces, face)) visit(node, face);
  };
  // This is a counting sort. Each node's entry is first the end of its faces, and moves back to their start.
  const starts = new Int32Array(faces.lons.length + 1);
  forEachCorner((node) => starts[node]++);
  for (let node = 1; node < starts.length; node++) starts[node] += starts[node - 1];
  const sorted = new Int32Array(starts[starts.length - 1]);
  forEachCorner((node, face) => {
    sorted[--starts[node]] = face;
  });
  // A face may be padded by repeating a node.
  return (node) => sorted.subarray(starts[node], starts[node + 1]).filter((face, at, all) => face !== all[at - 1]);
}

/**
 * Returns the mesh for values on the nodes of some faces. A place belongs to the nearest corner of the face that holds
 * it, so the nodes' cells cover just what the faces do, and no value reaches across land or a barrier.
 */
export function createNodeMesh(faces: Faces): Mesh {
  const faceMesh = createFaceMesh(faces);
  let findFaces: ReturnType<typeof indexFacesByNode> | undefined;

  function listFaces(node: number): number[] {
    findFaces ??= indexFacesByNode(faces);
    return [...findFaces(node)];
  }

  /** Returns the part of each face round a node that is nearer to it than to the face's other corners. */
  function listParts(node: number): SphericalRing[] {
    const own = getNodeVector(faces, node);
    return listFaces(node).map((face) => {
      const corners: SphericalRing = listFaceNodes(faces, face).map((corner) => getNodeVector(faces, corner));
      return corners.reduce((part, corner) => clipToNearerSide(part, own, corner), corners);
    });
  }

  return {
    size: faces.lons.length,
    box: faceMesh.box,
    getArea: (node) => listParts(node).reduce((area, part) => area + measureRingArea(part), 0),
    getOutlines: (node) => listParts(node).map(ringToOutline),
    getBox(node) {
      const lon = faces.lons[node];
      let union: Box | null = null;
      for (const face of listFaces(node)) {
        const box = boundFace(faces, face);
        if (!box) continue;
        const [left, south, right, north] = box;
        const west = lon - measureEastward(lon + 1e-9, left);
        const east = west + right - left + 1e-9;
        union = union
          ? [Math.min(union[0], west), Math.min(union[1], south), Math.max(union[2], east), Math.max(union[3], north)]
          : [west, south, east, north];
      }
      return union;
    },
    findCell(lon, lat) {
      const face = faceMesh.findCell(lon, lat);
      if (face < 0) return -1;
      const place = lonLatToVector([lon, lat]);
      const nodes = listFaceNodes(faces, face);
      const distances = nodes.map((node) => measureChord(getNodeVector(faces, node), place));
      return nodes[distances.indexOf(Math.min(...distances))];
    },
    findCellsNear(box) {
      const found = new Set<number>();
      for (const face of faceMesh.findCellsNear(box)) for (const node of listFaceNodes(faces, face)) found.add(node);
      return found;
    },
  };
}
