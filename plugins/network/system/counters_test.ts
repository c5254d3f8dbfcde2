import { assert, fc, test } from "@tickbird/testing";
import { parseCounters } from "./counters.ts";

test("counters are read however wide the name and the numbers are", async () => {
  const numbers = fc.array(fc.maxSafeNat(), { minLength: 16, maxLength: 16 });
  const names = fc.stringMatching(/^[\w.@|-]{1,15}$/);
  await fc.assert(fc.property(names, numbers, (name, n) => {
    const columns = n.map((number) => `${number}`.padStart(7)).join(" ");
    const text = `Inter-|   Receive\n face |bytes\n${
      name.padStart(6)
    }: ${columns}\n`;
    assert.deepEqual([...parseCounters(text)], [[name, {
      received: n[0],
      sent: n[8],
      errors: n[2] + n[10],
      dropped: n[3] + n[11],
    }]]);
  }));
});
