// The codes in the header of a packet (ITU-T T.800, B.10).
import { CutShortError } from "./codestream.js";

/** Reads the packets of a tile: the bits of each header, and then the bytes of its body. */
export class PacketReader {
  readonly #bytes: Uint8Array;
  #offset = 0;
  #byte = 0;
  #bitsLeft = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Reads bytes of a packet's body. */
  readBytes(length: number): Uint8Array {
    if (this.#offset + length > this.#bytes.length) throw new CutShortError();
    this.#offset += length;
    return this.#bytes.subarray(this.#offset - length, this.#offset);
  }

  /** Reads a number from a header. A byte that follows 0xff holds only 7 bits, so that the two are not a marker. */
  readBits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) {
      if (this.#bitsLeft === 0) {
        this.#bitsLeft = this.#byte === 0xff ? 7 : 8;
        this.#byte = this.readBytes(1)[0];
      }
      value = 2 * value + ((this.#byte >> --this.#bitsLeft) & 1);
    }
    return value;
  }

  /** Reads the number of coding passes that a packet adds to a code-block (table B.4). */
  readPassCount(): number {
    let count = 1;
    // A field whose bits are all set says that a wider field follows.
    for (const width of [1, 1, 2, 5, 7]) {
      const field = this.readBits(width);
      count += field;
      if (field < 2 ** width - 1) break;
    }
    return count;
  }

  #skipMarker(code: number, length: number): void {
    if (this.#bytes[this.#offset] !== 0xff) return;
    // No packet ends with 0xff, so this may be the first half of a marker.
    if (this.#offset + 1 === this.#bytes.length) throw new CutShortError();
    if (this.#bytes[this.#offset + 1] === code) this.#offset += length;
  }

  /** Moves past the SOP segment that may start a packet. */
  startHeader(): void {
    this.#skipMarker(0x91, 6);
  }

  /** Moves past the last bits of a header, and the EPH marker that may follow them. */
  endHeader(): void {
    if (this.#byte === 0xff) this.#offset++;
    this.#byte = 0;
    this.#bitsLeft = 0;
    this.#skipMarker(0x92, 2);
  }
}

/** A grid of numbers, coded as a quadtree in which each node is the least of its children (B.10.2). */
export class TagTree {
  /** The levels from the root down. Each node holds twice its lower bound, plus 1 once that is known to be its value. */
  readonly #levels: { across: number; nodes: Int32Array }[] = [];

  constructor(across: number, down: number) {
    for (; ; across = (across + 1) >> 1, down = (down + 1) >> 1) {
      this.#levels.unshift({ across, nodes: new Int32Array(across * down) });
      if (across * down <= 1) break;
    }
  }

  /** Returns the number at a place, or at least `threshold` if it is not below that. It reads only the bits it needs. */
  read(reader: PacketReader, column: number, row: number, threshold: number): number {
    let bound = 0;
    let shift = this.#levels.length;
    for (const { across, nodes } of this.#levels) {
      shift--;
      const index = (row >> shift) * across + (column >> shift);
      let node = Math.max(nodes[index], 2 * bound);
      while (node % 2 === 0 && node < 2 * threshold) node += reader.readBits(1) ? 1 : 2;
      nodes[index] = node;
      bound = node >> 1;
    }
    return bound;
  }
}
