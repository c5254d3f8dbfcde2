// Every test takes its runner and assertions from here, so changing either is a change to this file.
import fc from "fast-check";

export { default as assert } from "node:assert/strict";
export { fc };

fc.configureGlobal({ seed: Number(Deno.env.get("TICKBIRD_SEED") ?? 12150) });

type Body = (context: Deno.TestContext) => void | Promise<void>;

/** Declares a test. With a `skip` reason it is not run, and its name says why. */
export function test(
  name: string,
  body: Body,
  { skip }: { skip?: string } = {},
): void {
  Deno.test({
    name: skip ? `${name} (skipped: ${skip})` : name,
    ignore: !!skip,
    fn: body,
  });
}
