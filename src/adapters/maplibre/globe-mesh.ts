import type { RasterDrawing } from "../../render/raster/map-frame.js";
import type { TilePlacement } from "../../render/raster/quad-uniforms.js";
import type { TileQuad } from "../../render/raster/tile-set.js";
import { getTileRectangle } from "../../render/viewport/tiling.js";
import type { PerspectiveCamera } from "../perspective/perspective-camera.js";
import { measureOverlap } from "../perspective/seams.js";
import { findSurfacePart, mapLattice } from "../perspective/surface-parts.js";

/** A quad's mesh has at most this many squares to a side. */
const MAX_STEPS = 64;
/** The edge of a polar cap is interpolated between vertices, and with this many it is within a third of a pixel. */
const CAP_STEPS = 24;
/** A vertex has its place in clip space, its place in the tile in pixels, and what `measureInside` gives there. */
const VERTEX_FLOATS = 7;

/** It passes on what the usual vertex shader does. The fragment shader discards where z of `clip` is negative. */
const vertexShader = `#version 300 es
layout(location = 0) in vec4 position;
layout(location = 1) in vec3 inTile;
out vec2 texel;
out vec3 clip;

void main() {
  gl_Position = position;
  texel = inTile.xy;
  clip = vec3(position.xw, inTile.z);
}
`;

/** Lists the vertices of the triangles of a lattice. */
function listTriangles(steps: number): Uint16Array {
  const offsets = [0, 1, steps + 1, 1, steps + 1, steps + 2];
  return Uint16Array.from({ length: 6 * steps * steps }, (_, at) => {
    const square = Math.floor(at / 6);
    return square + Math.floor(square / steps) + offsets[at % 6];
  });
}

/**
 * Returns the squares along the equator that keep a mesh within a quarter of a pixel of the sphere, for tiles of a zoom.
 * A square's chord leaves the sphere by its length squared over the radius, so a finer tile needs fewer squares.
 */
function countWorldSteps(z: number): number {
  return 2 ** z * Math.max(4, MAX_STEPS >> Math.ceil(z / 2));
}

/**
 * Draws tiles on MapLibre's globe. The vertices are projected on the CPU, because 32-bit floats cannot place a pixel on
 * a sphere at a high zoom.
 */
export class GlobeMesh {
  readonly #gl: WebGL2RenderingContext;
  readonly #vertexArray: WebGLVertexArrayObject;
  readonly #vertices: WebGLBuffer;
  /** The triangles of a lattice, by its number of steps. */
  readonly #triangles = new Map<number, WebGLBuffer>();

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#vertexArray = gl.createVertexArray();
    this.#vertices = gl.createBuffer();
    gl.bindVertexArray(this.#vertexArray);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.#vertices);
    for (const location of [0, 1]) {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, 4 - location, gl.FLOAT, false, 4 * VERTEX_FLOATS, 16 * location);
    }
    gl.bindVertexArray(null);
  }

  /** Returns the placement of a drawing. Its quads lie on one lattice, so that no cracks open between zoom levels. */
  place(camera: PerspectiveCamera, drawing: RasterDrawing): TilePlacement {
    const zooms = drawing.quads.map(({ source: { tile } }) => (tile.surface === "mercator" ? tile.z : 0));
    const worldSteps = countWorldSteps(Math.max(0, ...zooms));
    return {
      // The mesh has its own vertices, so a quad's corners are not used.
      copies: [() => [0, 0, 0, 1]],
      mesh: {
        vertexShader,
        draw: (quad) => this.#draw(camera, quad, worldSteps, measureOverlap(drawing, quad.source.tile)),
      },
    };
  }

  dispose(): void {
    this.#gl.deleteVertexArray(this.#vertexArray);
    for (const buffer of [this.#vertices, ...this.#triangles.values()]) this.#gl.deleteBuffer(buffer);
  }

  #draw(
    camera: PerspectiveCamera,
    { source: { tile }, rectangle }: TileQuad,
    worldSteps: number,
    overlap: number,
  ): void {
    const part = findSurfacePart(camera, tile.surface, rectangle);
    if (!part || !camera.globe) return;
    const greatestNearness = 1 + camera.globe.horizon[3];
    const wanted = tile.surface === "mercator" ? (rectangle.right - rectangle.left) * worldSteps : CAP_STEPS;
    const steps = Math.max(1, Math.min(MAX_STEPS, Math.round(wanted)));
    const [{ left, top }, scale] = [getTileRectangle(tile), tile.size * 2 ** tile.z];
    const vertices = new Float32Array(VERTEX_FLOATS * (steps + 1) ** 2);
    let offset = 0;
    mapLattice(part.rectangle, steps, (x, y) => {
      const [clipX, clipY, , w, nearness] = part.project(x, y);
      // z passes w at the horizon, so the GPU clips the far side of the globe.
      const clipZ = w - nearness / greatestNearness;
      vertices.set(
        [clipX, clipY, clipZ, w, (x - left) * scale, (y - top) * scale, part.measureInside(x, y) + overlap],
        offset,
      );
      offset += VERTEX_FLOATS;
    });
    const gl = this.#gl;
    gl.bindVertexArray(this.#vertexArray);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.#vertices);
    gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STREAM_DRAW);
    this.#bindTriangles(steps);
    gl.drawElements(gl.TRIANGLES, 6 * steps * steps, gl.UNSIGNED_SHORT, 0);
    gl.bindVertexArray(null);
  }

  #bindTriangles(steps: number): void {
    const [gl, known] = [this.#gl, this.#triangles.get(steps)];
    const buffer = known ?? gl.createBuffer();
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, buffer);
    if (!known) gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, listTriangles(steps), gl.STATIC_DRAW);
    this.#triangles.set(steps, buffer);
  }
}
