import { assert, fc, test } from "@tickbird/testing";
import { StepOutput } from "./step_output.ts";
import { MASK } from "../invocations/template.ts";

test("no part of a secret shows, however the output is cut into chunks", async () => {
  const text = fc.string({
    unit: fc.constantFrom("abac", "ab", "a", "c", " "),
  });
  await fc.assert(
    fc.property(text, fc.integer({ min: 1, max: 5 }), (printed, size) => {
      const output = new StepOutput(["abac"]);
      const whole = printed.replaceAll("abac", MASK);
      for (let at = 0; at < printed.length; at += size) {
        output.append(printed.slice(at, at + size));
        assert.ok(whole.startsWith(output.text));
      }
      output.end();
      assert.equal(output.text, whole);
    }),
  );
});

test("only the end of a long output is kept", () => {
  const output = new StepOutput([]);
  for (let line = 0; line < 50_000; line++) output.append(`${line}\n`);
  assert.equal(output.text.length, 64 * 1024);
  assert.ok(output.text.endsWith("49999\n"));
});
