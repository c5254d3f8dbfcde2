// Every test takes its runner and assertions from here, so changing either is a change to this file.
import * as fc from "fast-check";

export { default as assert } from "node:assert/strict";
export { fc };

fc.configureGlobal({ seed: Number(Deno.env.get("TICKBIRD_SEED") ?? 12150) });

type Body = (context: Deno.TestContext) => void | Promise<void>;

/** When a test fails and then its cleaning up does too, Deno would print neither error. */
function spelledOut(error: unknown): unknown {
  return error instanceof SuppressedError
    ? new AggregateError(
      [error.suppressed, error.error].map(spelledOut),
      "Cleaning up failed too",
    )
    : error;
}

/**
 * Declares a test. With a `skip` reason it is not run, and its name says why; in CI it fails. With
 * `omit` it is no part of this run, as the tests that need root are no part of the quick one.
 */
export function test(
  name: string,
  body: Body,
  { skip, omit }: { skip?: string; omit?: boolean } = {},
): void {
  if (omit) return;
  const refuse = (): never => {
    throw new Error(`Tests that ${skip} may not be skipped here`);
  };
  Deno.test({
    name: skip ? `${name} (skipped: ${skip})` : name,
    ignore: !!skip && !Deno.env.get("TICKBIRD_NO_SKIP"),
    fn: skip
      ? refuse
      : (context) =>
        Promise.try(body, context).catch((error) => {
          throw spelledOut(error);
        }),
  });
}

/** Runs once after a file's last test. */
function afterAll(body: () => void | Promise<void>): void {
  Deno.test.afterAll(body);
}

/** Something costly that a file's tests share. It is made when first asked for. */
export function shared<Value extends AsyncDisposable>(
  make: () => Promise<Value>,
): () => Promise<Value> {
  let made: Promise<Value> | undefined;
  afterAll(async () =>
    await (await made?.catch(() => undefined))?.[Symbol.asyncDispose]()
  );
  return () => made ??= make();
}

/** Waits until `probe` gives something truthy without throwing, and gives that. */
export async function until<Value>(
  probe: () => Value | Promise<Value>,
): Promise<NonNullable<Value>> {
  const deadline = Date.now() + 20_000;
  for (;;) {
    let cause: unknown;
    const value = await Promise.try(probe).catch((error) =>
      void (cause = error)
    );
    if (value) return value;
    if (Date.now() > deadline) {
      throw new Error(`This never came true: ${probe}`, { cause });
    }
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}
