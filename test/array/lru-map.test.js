import fc from "fast-check";
import { expect, test } from "vitest";
import { LruMap } from "../../src/array/lru-map.js";

const KEYS = [..."abcdef"];
const steps = fc.array(
  fc.tuple(fc.constantFrom("set", "set", "get", "peek"), fc.constantFrom(...KEYS), fc.integer({ min: 1, max: 12 })),
  { maxLength: 60, size: "max" },
);

test("it keeps what a list in order of use would keep", () => {
  const sum = (list) => list.reduce((total, { size }) => total + size, 0);
  const property = fc.property(steps, (all) => {
    const map = new LruMap(10);
    let list = [];
    for (const [value, [action, key, size]] of all.entries()) {
      const [known, others] = [list.find((one) => one.key === key), list.filter((one) => one.key !== key)];
      if (action === "set") {
        map.set(key, value, size);
        list = size > 10 ? others : [...others, { key, value, size }];
        while (sum(list) > 10) list.shift();
      } else {
        expect(map[action](key)).toBe(known?.value);
        if (known && action === "get") list = [...others, known];
      }
      expect(KEYS.filter((one) => map.has(one))).toEqual(list.map((one) => one.key).sort());
      expect(map.size).toBe(sum(list));
    }
  });
  fc.assert(property, { seed: 1 });
});

test("its owner is told of each value that is replaced, evicted or cleared", () => {
  const dropped = [];
  const map = new LruMap(2, (value) => dropped.push(value));
  for (const [value, key] of [..."aabc"].entries()) map.set(key, value);
  expect(dropped).toEqual([0, 1]);
  map.clear();
  expect(dropped).toEqual([0, 1, 2, 3]);
});
