import { Layer, type LayerContext, type UpdateParameters, type Viewport } from "@deck.gl/core";
import type { Texture } from "@luma.gl/core";
import { Model } from "@luma.gl/engine";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import { listQuadUniforms } from "../../render/raster/quad-uniforms.js";
import {
  countVertices,
  fragmentShader,
  rasterModule,
  toShaderDefines,
  vertexShader,
} from "../../render/raster/raster-shader.js";
import { type TextureImage, TextureSet } from "../../render/raster/texture-set.js";
import { projectFlat } from "../perspective/perspective-camera.js";
import { closeSeams } from "../perspective/seams.js";

/** The width of the world in deck.gl's common space, whose y points up. */
const COMMON_SPACE_SIZE = 512;
/** Up to version 9.1, luma.gl makes mipmaps by default, which WebGL cannot do for floats. */
const NEAREST = { sampler: { minFilter: "nearest", magFilter: "nearest" }, mipmaps: false } as const;

/** Draws deck.gl's picking colour for the object of index 0 wherever the usual shader draws anything. */
const pickingShader = `${fragmentShader.replace("void main()", "void paint()")}
void main() {
  paint();
  if (color.a == 0.0) discard;
  color = vec4(1.0 / 255.0, 0.0, 0.0, 1.0);
}
`;

/** What deck.gl tells a layer about the pass that it is drawing. */
interface PassProps {
  readonly project: { readonly viewport: Viewport };
  readonly picking?: { readonly isActive?: boolean; readonly isAttribute?: boolean };
}

/** The argument of `draw`. deck.gl 9.0 has `moduleParameters` where later versions have `shaderModuleProps`. */
type DeckDrawOptions =
  | { readonly shaderModuleProps: PassProps }
  | { readonly moduleParameters: Pick<PassProps, "picking"> & PassProps["project"] };

function findPassProps(options: DeckDrawOptions): PassProps {
  if ("shaderModuleProps" in options) return options.shaderModuleProps;
  return { project: options.moduleParameters, picking: options.moduleParameters.picking };
}

/** Returns the matrix that takes fractions of the Web Mercator square to a viewport's clip space. */
export function toFlatMatrix({ viewProjectionMatrix: matrix }: Viewport): number[] {
  const scaleColumn = (column: number, scale: number): number[] =>
    [0, 1, 2, 3].map((row) => matrix[4 * column + row] * scale);
  const origin = scaleColumn(1, COMMON_SPACE_SIZE).map((part, row) => part + matrix[12 + row]);
  return [...scaleColumn(0, COMMON_SPACE_SIZE), ...scaleColumn(1, -COMMON_SPACE_SIZE), ...scaleColumn(2, 1), ...origin];
}

/**
 * The deck.gl layer that colours tiles of physical values. It runs the viewer's shaders through luma.gl, so that
 * deck.gl's `parameters`, such as blending and the depth test, apply as they do to any layer.
 */
export class DeckTileLayer extends Layer<{ readonly drawing: RasterDrawing }> {
  static override layerName = "RasterLayer";

  declare state: {
    /** The model that colours tiles, and then the one for picking if the layer is pickable. */
    models?: Model[];
    /** The defines that the models' shaders were compiled with. */
    definesKey?: string;
    textures: TextureSet<Texture>;
  };

  override initializeState({ device }: LayerContext): void {
    const create = (image: TextureImage): Texture => {
      const format = image.data instanceof Float32Array ? "r32float" : "rgba8unorm";
      return device.createTexture({ ...image, format, ...NEAREST });
    };
    this.setState({ textures: new TextureSet(create, (texture) => texture.destroy()) });
  }

  override updateState({ props: { id, drawing, pickable }, context: { device } }: UpdateParameters<this>): void {
    this.state.textures.update([drawing]);
    const defines = toShaderDefines(drawing, false);
    const definesKey = JSON.stringify([defines, pickable]);
    if (definesKey === this.state.definesKey) return;
    for (const model of this.state.models ?? []) model.destroy();
    const shaders = { vs: vertexShader, modules: [rasterModule], defines };
    const mesh = { topology: "triangle-list", vertexCount: countVertices(false), isInstanced: false } as const;
    const createModel = (fs: string): Model => new Model(device, { id, fs, ...shaders, ...mesh });
    this.setState({ models: [fragmentShader, ...(pickable ? [pickingShader] : [])].map(createModel), definesKey });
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
  override draw(options: DeckDrawOptions): void {
    const pass = findPassProps(options);
    const [{ models, textures }, { picking }] = [this.state, pass];
    const model = models?.[picking?.isActive ? 1 : 0];
    // The pass that picks heights starts from 0, which is the layer's height.
    if (!model || picking?.isAttribute) return;
    const { coloring, quads } = this.props.drawing;
    const drawing = closeSeams({ quads, coloring: { ...coloring, opacity: coloring.opacity * this.props.opacity } });
    // This is the viewport of the current copy. `this.context.viewport` is always that of the first.
    const matrix = toFlatMatrix(pass.project.viewport);
    const project = (x: number, y: number): number[] => projectFlat(matrix, x, y);
    for (const { source, uniforms } of listQuadUniforms(drawing, { copies: [project] })) {
      const bindings = {
        valueTexture: textures.get(source.values),
        tableTexture: textures.get(drawing.coloring.table),
      };
      model.shaderInputs.setProps({
        raster: { ...uniforms, ...bindings },
      });
      // luma.gl 9.0 does not take textures from a module's props.
      model.setBindings(bindings as Record<string, Texture>);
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
