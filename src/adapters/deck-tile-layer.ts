import { Layer, type LayerContext, type UpdateParameters, type Viewport } from "@deck.gl/core";
import type { Texture } from "@luma.gl/core";
import { Model } from "@luma.gl/engine";
import type { RasterDrawing } from "../render/raster/map-frame.js";
import { listQuadUniforms } from "../render/raster/quad-uniforms.js";
import {
  countVertices,
  fragmentShader,
  rasterModule,
  toShaderDefines,
  vertexShader,
} from "../render/raster/raster-shader.js";
import { type TextureImage, TextureSet } from "../render/raster/texture-set.js";

/** The width of the world in deck.gl's common space, whose y points up. */
const COMMON_SPACE_SIZE = 512;
const NEAREST_SAMPLER = { minFilter: "nearest", magFilter: "nearest" } as const;

/**
 * The deck.gl layer that colours tiles of physical values. It runs the viewer's shaders through luma.gl, so that
 * deck.gl's `parameters`, such as blending and the depth test, apply as they do to any layer.
 */
export class DeckTileLayer extends Layer<{ readonly drawing: RasterDrawing }> {
  static override layerName = "RasterLayer";

  declare state: {
    model?: Model;
    /** The defines that the model's shaders were compiled with. */
    definesKey?: string;
    textures: TextureSet<Texture>;
  };

  override initializeState({ device }: LayerContext): void {
    const create = (image: TextureImage): Texture => {
      const format = image.data instanceof Float32Array ? "r32float" : "rgba8unorm";
      return device.createTexture({ ...image, format, sampler: NEAREST_SAMPLER });
    };
    this.setState({ textures: new TextureSet(create, (texture) => texture.destroy()) });
  }

  override updateState({ props: { id, drawing }, context: { device } }: UpdateParameters<this>): void {
    this.state.textures.update([drawing]);
    const defines = toShaderDefines(drawing, false);
    const definesKey = JSON.stringify(defines);
    if (definesKey === this.state.definesKey) return;
    this.state.model?.destroy();
    const shaders = { vs: vertexShader, fs: fragmentShader, modules: [rasterModule], defines };
    const mesh = { topology: "triangle-list", vertexCount: countVertices(false), isInstanced: false } as const;
    this.setState({ model: new Model(device, { id, ...shaders, ...mesh }), definesKey });
  }

  /**
   * The layer has no attributes, since the shader makes its vertices from `gl_VertexID`.
   * @internal
   */
  protected override _getAttributeManager(): null {
    return null;
  }

  /** Does nothing. The shaders use none of deck.gl's modules, and luma.gl would warn about the props of each. */
  override setShaderModuleProps(): void {}

  /** deck.gl calls this once for each copy of the world that is in view. */
  override draw({ shaderModuleProps }: { shaderModuleProps: { project: { viewport: Viewport } } }): void {
    const { model, textures } = this.state;
    if (!model) return;
    const { drawing, opacity } = this.props;
    // This is the viewport of the current copy. `this.context.viewport` is always that of the first.
    const matrix = shaderModuleProps.project.viewport.viewProjectionMatrix;
    const project = (x: number, y: number): number[] =>
      [0, 1, 2, 3].map((row) => (matrix[row] * x + matrix[4 + row] * (1 - y)) * COMMON_SPACE_SIZE + matrix[12 + row]);
    for (const { source, uniforms } of listQuadUniforms(drawing, { copies: [project] })) {
      const bindings = {
        valueTexture: textures.get(source.values),
        tableTexture: textures.get(drawing.coloring.table),
      };
      model.shaderInputs.setProps({
        raster: { ...uniforms, opacity: drawing.coloring.opacity * opacity, ...bindings },
      });
      if (model.draw(this.context.renderPass)) continue;
      // Either the shaders are still compiling, or they have failed to.
      if (model.pipeline.isErrored) throw new Error("its shaders did not compile");
      this.setNeedsRedraw();
    }
  }

  override finalizeState(context: LayerContext): void {
    this.state.textures.update([]);
    super.finalizeState(context);
  }
}
