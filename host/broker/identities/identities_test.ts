import { mock } from "node:test";
import { assert, test } from "@tickbird/testing";
import { Identities } from "./identities.ts";

test("an answer ages also when the clock is set back", async () => {
  const identities = new Identities();
  const first = await identities.get("root");
  assert.equal(await identities.get("root"), first);
  const yesterday = Date.now() - 86_400_000;
  const clock = mock.method(Date, "now", () => yesterday);
  const second = identities.get("root");
  clock.mock.restore();
  assert.notEqual(await second, first);
});

test("a name that nobody has is not remembered", async () => {
  const identities = new Identities();
  const first = identities.get("no such user");
  assert.equal(await first, undefined);
  const second = identities.get("no such user");
  assert.notEqual(second, first);
  await second;
});
