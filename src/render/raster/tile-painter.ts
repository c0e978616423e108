import type { RasterDrawing } from "./map-frame.js";
import { listQuadUniforms, type TilePlacement } from "./quad-uniforms.js";
import { countVertices, fragmentShader, rasterModule, toShaderDefines, vertexShader } from "./raster-shader.js";
import { type TextureImage, TextureSet } from "./texture-set.js";

const UNIFORM_NAMES = Object.keys(rasterModule.uniformTypes) as (keyof typeof rasterModule.uniformTypes)[];
/** The fragment shader's samplers, in the order of their texture units. */
const SAMPLERS = ["valueTexture", "tableTexture"];

function createTexture(gl: WebGL2RenderingContext, { width, height, data }: TextureImage): WebGLTexture {
  const texture = gl.createTexture();
  const [internalFormat, format, type] =
    data instanceof Float32Array ? [gl.R32F, gl.RED, gl.FLOAT] : [gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE];
  gl.bindTexture(gl.TEXTURE_2D, texture);
  // A float texture cannot be filtered, and reads as black unless it says so.
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
  gl.texImage2D(gl.TEXTURE_2D, 0, internalFormat, width, height, 0, format, type, data);
  return texture;
}

/** Starts to compile and link the shaders with some lines of `#define`. It does not wait for the result. */
function startProgram(gl: WebGL2RenderingContext, defines: string, vertexSource = vertexShader): WebGLProgram {
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, vertexSource],
    [gl.FRAGMENT_SHADER, fragmentShader],
  ] as const) {
    const shader = gl.createShader(type);
    // There is none if the context has been lost.
    if (!shader) continue;
    gl.shaderSource(shader, source.replace("\n", `\n${defines}precision highp float;\n${rasterModule.vs}`));
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    gl.deleteShader(shader);
  }
  gl.linkProgram(program);
  return program;
}

/** Colours tiles of physical values in a WebGL2 context. */
export class TilePainter {
  readonly #gl: WebGL2RenderingContext;
  readonly #parallelCompile: KHR_parallel_shader_compile | null;
  readonly #textures: TextureSet<WebGLTexture>;
  readonly #uniformBuffer: WebGLBuffer;
  /** The programs by their lines of `#define`. */
  readonly #programs = new Map<string, WebGLProgram>();
  readonly #readyPrograms = new Set<WebGLProgram>();

  constructor(gl: WebGL2RenderingContext) {
    this.#gl = gl;
    this.#parallelCompile = gl.getExtension("KHR_parallel_shader_compile");
    this.#textures = new TextureSet(
      (image) => createTexture(gl, image),
      (texture) => gl.deleteTexture(texture),
    );
    this.#uniformBuffer = gl.createBuffer();
  }

  /** Starts to compile the shaders that some drawings need, and never waits for them. */
  compile(drawings: readonly RasterDrawing[], placement: TilePlacement): WebGLProgram[] {
    return drawings.map((drawing) => this.#getProgram(drawing, placement));
  }

  /**
   * Compiles them too, and returns whether all are ready, as they always are with `mustWait`. It throws if one has
   * failed to compile.
   */
  prepare(drawings: readonly RasterDrawing[], placement: TilePlacement, mustWait = false): boolean {
    return this.compile(drawings, placement).every((program) => this.#finish(program, mustWait));
  }

  /** Blends prepared drawings over what the canvas holds, from the bottom up. */
  paint(drawings: readonly RasterDrawing[], placement: TilePlacement): void {
    const gl = this.#gl;
    this.#textures.update(drawings);
    gl.enable(gl.BLEND);
    // The shader's colours are not premultiplied by alpha, and the canvas's are.
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, this.#uniformBuffer);
    for (const drawing of drawings) {
      gl.useProgram(this.#getProgram(drawing, placement));
      for (const quad of listQuadUniforms(drawing, placement)) {
        const { source, uniforms } = quad;
        for (const [unit, data] of [source.values, drawing.coloring.table].entries()) {
          gl.activeTexture(gl.TEXTURE0 + unit);
          gl.bindTexture(gl.TEXTURE_2D, this.#textures.get(data) ?? null);
        }
        // The uniforms are ordered so that std140 leaves no gaps. It only rounds the block up to a whole vec4.
        const block = Float32Array.from([...UNIFORM_NAMES.flatMap((name) => uniforms[name]), 0, 0, 0]);
        gl.bufferData(gl.UNIFORM_BUFFER, block, gl.STREAM_DRAW);
        if (placement.mesh) placement.mesh.draw(quad);
        else gl.drawArrays(gl.TRIANGLES, 0, countVertices(Boolean(placement.globeRadius)));
      }
    }
  }

  /** Frees what the painter has on the GPU, in a context that outlives it. */
  dispose(): void {
    this.#textures.update([]);
    this.#gl.deleteBuffer(this.#uniformBuffer);
    for (const program of this.#programs.values()) this.#gl.deleteProgram(program);
  }

  #getProgram(drawing: RasterDrawing, { globeRadius, mesh }: TilePlacement): WebGLProgram {
    const defines = Object.entries({ ...toShaderDefines(drawing, Boolean(globeRadius ?? mesh)), IS_MESH: mesh })
      .map(([name, isOn]) => (isOn ? `#define ${name}\n` : ""))
      .join("");
    const program = this.#programs.get(defines) ?? startProgram(this.#gl, defines, mesh?.vertexShader);
    this.#programs.set(defines, program);
    return program;
  }

  /** Sets a program up once it has been linked, and returns whether that has happened. */
  #finish(program: WebGLProgram, mustWait: boolean): boolean {
    if (this.#readyPrograms.has(program)) return true;
    const [gl, parallel] = [this.#gl, this.#parallelCompile];
    // Any other question about a program makes this thread wait until it is linked.
    if (parallel && !mustWait && !gl.getProgramParameter(program, parallel.COMPLETION_STATUS_KHR)) return false;
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error("its shaders did not compile");
    gl.useProgram(program);
    for (const [unit, name] of SAMPLERS.entries()) gl.uniform1i(gl.getUniformLocation(program, name), unit);
    this.#readyPrograms.add(program);
    return true;
  }
}
