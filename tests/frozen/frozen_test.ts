// Every later version must still run, answer and open what an earlier one recorded.
import { join } from "node:path";
import { assert, test } from "@tickbird/testing";
import { pluginFoldersIn } from "../../host/broker/plugin_store/discover.ts";
import { needs } from "../support/needs.ts";
import { run } from "../support/scratch.ts";
import { TICKBIRD } from "../support/server.ts";
import { ANY, promisedNames, repliesTo, SETS, startOn } from "./replay.ts";

/** What `actual` has in the places where `recorded` has something. A reply may gain keys. */
function narrowed(actual, recorded) {
  if (recorded === ANY && actual !== undefined) return ANY;
  if (!(actual instanceof Object && recorded instanceof Object)) return actual;
  return Array.isArray(actual)
    ? actual.map((value, index) => narrowed(value, recorded[index]))
    : Object.fromEntries(
      Object.entries(recorded).map((
        [key, value],
      ) => [key, narrowed(actual[key], value)]),
    );
}

for (const { name: version } of Deno.readDirSync(SETS)) {
  const set = join(SETS, version);
  const linesOf = (file) =>
    Deno.readTextFileSync(join(set, file)).trim().split("\n");

  test(`the commands, flags and SDK names of ${version} are still there`, async () => {
    const present = await promisedNames();
    assert.deepEqual(
      linesOf("names.txt").filter((name) => !present.includes(name)),
      [],
    );
  });

  test(`the plugins of ${version} still pass the check`, async () => {
    const folders = pluginFoldersIn(join(set, "registry"));
    assert.notEqual(folders.length, 0);
    for (const folder of folders) {
      const { code, stdout, stderr } = await run([
        ...TICKBIRD,
        "plugin",
        "check",
        folder,
      ]);
      assert.equal(code, 0, stdout + stderr);
    }
  });

  test(
    `the state of ${version} opens, its plugins run, and its exchange is answered`,
    async () => {
      await using server = await startOn(set);
      const { plugins } = JSON.parse(
        (await server.cli(["plugin", "list", "--json"])).stdout,
      );
      assert.deepEqual(
        plugins.filter(({ state, reason }) => state !== "approved" || reason),
        [],
      );
      const exchange = linesOf("exchange.jsonl").map((line) =>
        JSON.parse(line)
      );
      const replies = await repliesTo(
        server,
        exchange.map(({ request }) => request),
      );
      for (const [index, { request, reply }] of exchange.entries()) {
        assert.deepEqual({ request, reply: narrowed(replies[index], reply) }, {
          request,
          reply,
        });
      }
    },
    needs("root"),
  );
}
