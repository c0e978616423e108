import { lonLatToVector, type Vector3 } from "../surfaces.js";
import { measureEastward } from "./cell-boxes.js";

/** A range of at most this many points is not split. */
const LEAF_POINTS = 8;

/** A point that a search found, and the straight distance to it. */
export interface NearPoint {
  readonly id: number;
  readonly distance: number;
}

/** Returns a function that tells whether a place is one that it has been given before. */
function createRepeatTest(lons: Float64Array, lats: Float64Array): (id: number) => boolean {
  // This is a hash table with linear probing. A Set would take many times the memory, and holds only 2²⁴ keys.
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * lats.length))).fill(-1);
  const getLon = (id: number): number => (Math.abs(lats[id]) === 90 ? 0 : measureEastward(lons[id], 0));
  return (id) => {
    const hash = Math.imul(Math.imul(getLon(id) * 1e9, 0x9e3779b1) ^ (lats[id] * 1e9), 0x85ebca6b);
    let slot = hash >>> Math.clz32(slots.length - 1);
    for (; slots[slot] >= 0; slot = (slot + 1) % slots.length)
      if (lats[slots[slot]] === lats[id] && getLon(slots[slot]) === getLon(id)) return true;
    slots[slot] = id;
    return false;
  };
}

/**
 * A k-d tree of places, as unit vectors. kdbush and geokdbush do the same in longitude and latitude, but spend several
 * times as long on trigonometry for each search, and a map makes one search for each pixel.
 */
export class SphericalKdTree {
  readonly #ids: Int32Array;
  /** The x, y and z of each point, in the order of `#ids`. */
  readonly #coordinates: Float64Array;
  /** At the middle of each range that is split, the axis along which it is. */
  readonly #axes: Uint8Array;

  /** A place's id is its index. One whose latitude is NaN is left out, and so is one that repeats another. */
  constructor(lons: Float64Array, lats: Float64Array) {
    const ids = new Int32Array(lats.length);
    this.#coordinates = new Float64Array(3 * lats.length);
    const isRepeated = createRepeatTest(lons, lats);
    let size = 0;
    for (let id = 0; id < lats.length; id++) {
      if (Number.isNaN(lats[id]) || isRepeated(id)) continue;
      const vector = lonLatToVector([lons[id], lats[id]]);
      for (let axis = 0; axis < 3; axis++) this.#coordinates[3 * size + axis] = vector[axis];
      ids[size++] = id;
    }
    this.#ids = ids.subarray(0, size);
    this.#axes = new Uint8Array(size);
    this.#split(0, size - 1);
  }

  /** Returns up to `count` of the points that are nearest to a place and within a distance of it, nearest first. */
  findNearest(place: Vector3, count: number, maxDistance = Infinity): NearPoint[] {
    const found: NearPoint[] = [];
    this.#search(place, maxDistance, (id, distance) => {
      let at = Math.min(found.length, count - 1);
      for (; at > 0 && found[at - 1].distance > distance; at--) found[at] = found[at - 1];
      found[at] = { id, distance };
      return found.length < count ? maxDistance : found[count - 1].distance;
    });
    return found;
  }

  /** Returns the ids of all the points within a distance of a place. */
  findWithin(place: Vector3, distance: number): number[] {
    const found: number[] = [];
    this.#search(place, distance, (id) => {
      found.push(id);
      return distance;
    });
    return found;
  }

  /** Calls `visit` with the points within a distance of a place. It returns the distance that still matters. */
  #search(place: Vector3, maxDistance: number, visit: (id: number, distance: number) => number): void {
    const [coordinates, ids, axes] = [this.#coordinates, this.#ids, this.#axes];
    const [x, y, z] = place;
    let limit = maxDistance ** 2;
    function test(at: number): void {
      const squared =
        (coordinates[3 * at] - x) ** 2 + (coordinates[3 * at + 1] - y) ** 2 + (coordinates[3 * at + 2] - z) ** 2;
      if (squared < limit) limit = visit(ids[at], Math.sqrt(squared)) ** 2;
    }
    function descend(first: number, last: number): void {
      if (last - first < LEAF_POINTS) {
        for (let at = first; at <= last; at++) test(at);
        return;
      }
      const middle = (first + last) >> 1;
      const offset = place[axes[middle]] - coordinates[3 * middle + axes[middle]];
      descend(offset < 0 ? first : middle + 1, offset < 0 ? middle - 1 : last);
      if (offset ** 2 >= limit) return;
      test(middle);
      descend(offset < 0 ? middle + 1 : first, offset < 0 ? last : middle - 1);
    }
    descend(0, ids.length - 1);
  }

  /** Splits a range at its median, along the axis on which a sample of its points is most spread out. */
  #split(first: number, last: number): void {
    if (last - first < LEAF_POINTS) return;
    const coordinates = this.#coordinates;
    const stride = Math.ceil((last - first) / 16);
    const middle = (first + last) >> 1;
    for (let axis = 0, widest = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = first; at <= last; at += stride) {
        low = Math.min(low, coordinates[3 * at + axis]);
        high = Math.max(high, coordinates[3 * at + axis]);
      }
      if (high - low <= widest) continue;
      widest = high - low;
      this.#axes[middle] = axis;
    }
    this.#select(first, last, middle, this.#axes[middle]);
    this.#split(first, middle - 1);
    this.#split(middle + 1, last);
  }

  /** Puts the point of some rank at that position, with lesser ones before it, by Hoare's quickselect. */
  #select(first: number, last: number, rank: number, axis: number): void {
    const [coordinates, ids] = [this.#coordinates, this.#ids];
    for (let left = first, right = last; left < right; ) {
      // The golden section is seldom a bad pivot, even for points in rows, where the middle and the ends often are.
      const pivot = coordinates[3 * (left + Math.floor(0.382 * (right - left))) + axis];
      let i = left;
      let j = right;
      while (i <= j) {
        while (coordinates[3 * i + axis] < pivot) i++;
        while (coordinates[3 * j + axis] > pivot) j--;
        if (i > j) break;
        for (let k = 0; k < 3; k++) swap(coordinates, 3 * i + k, 3 * j + k);
        swap(ids, i++, j--);
      }
      if (j < rank) left = i;
      if (rank < i) right = j;
    }
  }
}

function swap(values: Float64Array | Int32Array, i: number, j: number): void {
  const value = values[i];
  values[i] = values[j];
  values[j] = value;
}
