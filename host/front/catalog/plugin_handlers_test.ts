import { assert, test } from "@tickbird/testing";
import { categoriesOf } from "./live_category.ts";
import { pluginHandlers } from "./plugin_handlers.ts";
import { Scope } from "./scope.ts";
import { Signal } from "./signal.ts";

/** Every Item shares it, so the test holds one megabyte. */
const MEGABYTE = "x".repeat(2 ** 20 - 200);
const megabytes = (count, stem) =>
  Array.from(
    { length: count },
    (_, n) => ({ selector: stem + n, attrs: { text: MEGABYTE } }),
  );

test("a plugin is stopped, and its Items dropped, once all its Categories together pass 384 MB", async () => {
  const failures = [];
  const monitors = {};
  const plugin = {
    name: "test.heavy",
    manifest: { categories: { A: {}, B: {} } },
    sandbox: {
      ...{ died: new Signal(), recovered: new Signal() },
      hold: () => new DisposableStack(),
      fail: (reason) => failures.push(reason),
      async call(_, { id, category }) {
        monitors[category] = id;
        await null;
        send(category, {});
      },
    },
  };
  const { changed } = pluginHandlers(plugin, { held: new DisposableStack() });
  const send = (category, changes) =>
    changed({ id: monitors[category], put: [], remove: [], ...changes });
  const scope = new Scope(undefined);
  for (const category of categoriesOf(plugin)) await category.read(scope);

  send("A", { put: megabytes(200, "a") });
  send("B", { put: megabytes(184, "b") });
  // What is replaced or removed no longer counts.
  send("A", { put: megabytes(200, "a") });
  send("B", { put: megabytes(1, "c"), remove: ["b0"] });
  assert.deepEqual(failures, []);

  send("B", { put: megabytes(1, "d") });
  assert.deepEqual(failures, ["its Items took more than 384 MB"]);
  assert.deepEqual(
    categoriesOf(plugin).map((c) => [c.weight, c.peek("a1") ?? c.peek("b1")]),
    [[0, undefined], [0, undefined]],
  );
});
