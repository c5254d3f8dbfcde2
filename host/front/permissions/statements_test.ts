import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { statementsFor } from "./statements.ts";

const copyWith = (kind, x) => ({
  manifest: Manifest.parse({
    name: "a.b",
    version: "1",
    api: 1,
    permissions: { [kind]: { x } },
  }),
});

test("an update that widens who may run a program, or as whom, is marked new", () => {
  const own = {
    program: "/bin/true",
    params: { user: { type: "user" }, present: { type: "secret" } },
    item: "user",
    self: true,
    confirmWith: "present",
  };
  const asViewer = { program: "/bin/true", asViewer: true };
  const cases = [
    ["commands", own, { description: "Reworded" }, false],
    ["commands", own, { allow: "everyone" }, true],
    ["commands", own, { allow: "delegates" }, true],
    ["commands", own, { confirmWith: undefined }, true],
    ["queries", asViewer, { asViewer: false, asRoot: true }, true],
  ];
  for (const [kind, before, change, expected] of cases) {
    const [{ isNew }] = statementsFor({
      approved: copyWith(kind, before),
      offered: copyWith(kind, { ...before, ...change }),
    });
    assert.equal(isNew, expected, Deno.inspect(change));
  }
});
