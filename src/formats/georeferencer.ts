import { type Crs, createCrs } from "../crs/crs.js";
import type { CrsDefinition } from "../crs/definition.js";
import { hasCode, RasterLensError } from "../model/error.js";
import { isOnEarth } from "../model/grid.js";
import type { Raster } from "../model/raster.js";

/** What the user has said about where the data lies. */
export interface GeoreferenceOptions {
  /** The coordinate system to use for data whose own is missing or unknown. */
  readonly crs?: CrsDefinition;
}

const EQUIRECTANGULAR_NOTICE =
  "The equirectangular projection is placed by its spherical formulas, as PROJ did before version 9.8. " +
  "Data that was made with the ellipsoidal ones lies up to 25 km further from the equator than it is shown.";

function isEllipsoidalEquirectangular({ projection = "", datum }: CrsDefinition): boolean {
  return projection.includes("+proj=eqc") && !projection.includes("+R=") && datum.a !== datum.b;
}

/** Returns the error for georeferencing that cannot be followed. `tryGeoreference` turns it into a notice. */
export function georeferenceError(reason: string): RasterLensError {
  return new RasterLensError("unsupported", reason);
}

/**
 * The rules of georeferencing that all formats share: when the coordinate system that the user supplied is used, and
 * what the user is told. Each raster takes one of its own.
 */
export class Georeferencer {
  /** The raster's notices, to which a format may add its own. */
  readonly notices: string[] = [];
  readonly #suppliedCrs: CrsDefinition | undefined;
  #needsCrs = false;
  #hasUsedSuppliedCrs = false;

  constructor({ crs }: GeoreferenceOptions) {
    this.#suppliedCrs = crs;
  }

  /**
   * Runs a format's own georeferencing. If that cannot be followed, nothing is guessed: the result is undefined, so the
   * raster opens in pixel space, and a notice gives the reason.
   */
  async tryGeoreference<T>(georeference: () => Promise<T | undefined>): Promise<T | undefined> {
    try {
      const result = await georeference();
      if (this.#suppliedCrs && !this.#hasUsedSuppliedCrs) {
        const reason = result ? "The data has its own" : "Nothing gives the place and size of the data's cells";
        this.notices.push(`${reason}, so the coordinate system that was supplied is not used.`);
      }
      return result;
    } catch (error) {
      if (!hasCode(error, "unsupported", "corrupt", "limit")) throw error;
      const advice = this.#needsCrs ? " Supply its coordinate system to place it." : "";
      this.notices.push(`${error.message} The data is in pixel space, not on the Earth.${advice}`);
      return undefined;
    }
  }

  /** Returns the coordinate system that the data declares or, if that is missing or unknown, the one supplied. */
  async chooseCrsDefinition(findDeclared: () => Promise<CrsDefinition | undefined>): Promise<CrsDefinition> {
    let fault = georeferenceError("The data names no coordinate system.");
    try {
      const declared = await findDeclared();
      if (declared) return declared;
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
      fault = error;
    }
    this.#needsCrs = !this.#suppliedCrs;
    if (!this.#suppliedCrs) throw fault;
    this.#hasUsedSuppliedCrs = true;
    this.notices.push(`${fault.message} It is placed with the one that was supplied.`);
    return this.#suppliedCrs;
  }

  /** Chooses a coordinate system as `chooseCrsDefinition` does, and returns it ready to transform points. */
  async chooseCrs(findDeclared: () => Promise<CrsDefinition | undefined>): Promise<Crs> {
    return this.resolveCrs(await this.chooseCrsDefinition(findDeclared));
  }

  /** Returns a coordinate system ready to transform points, with a notice if it may not be what users expect. */
  async resolveCrs(definition: CrsDefinition): Promise<Crs> {
    const crs = await createCrs(definition);
    if (!isOnEarth(crs)) this.notices.push(`The coordinate system "${crs.name}" is not on the Earth.`);
    if (isEllipsoidalEquirectangular(definition)) this.notices.push(EQUIRECTANGULAR_NOTICE);
    return crs;
  }

  /** Returns the members of a `Raster` that tell the user how its georeferencing went. */
  getOutcome(): Pick<Raster, "notices" | "needsCrs"> {
    return { notices: this.notices, needsCrs: this.#needsCrs };
  }
}
