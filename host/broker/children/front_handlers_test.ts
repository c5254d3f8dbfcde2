import { assert, test } from "@tickbird/testing";
import { Manifest } from "../../../plugins/sdk/manifest.ts";
import { Runs } from "../runs/runs.ts";
import { frontHandlers } from "./front_handlers.ts";

const rights = { name: "lim", isAdministrator: false, grants: [] };
const sessions = { actor: () => Promise.resolve({ rights }) };

test("the front can run only the queries that are meant to run for a person", async () => {
  const program = "/bin/true";
  const queries = {
    plain: { program },
    root: { program, asRoot: true },
    viewer: { program, asViewer: true },
    held: { program, privilege: "p" },
  };
  const manifest = Manifest.parse({
    name: "a.b",
    version: "1",
    api: 1,
    permissions: { queries },
  });
  const { query } = frontHandlers({
    sessions,
    plugins: { get: () => ({ manifest }) },
    runQuery: () => "ran",
  });
  const answers = await Array.fromAsync(
    Object.keys(queries),
    (name) =>
      query({ token: "live", plugin: "a.b", name, params: {} }).catch((
        { code },
      ) => code),
  );
  assert.deepEqual(answers, ["forbidden", "forbidden", "ran", "ran"]);
});

test("a session's token neither settles a run nor awaits another's", async () => {
  const audit = {
    running: () => [],
    get: (id) => ({ id, user: "ada", outcome: "succeeded" }),
  };
  const runs = new Runs({ audit, sessions, scopes: { forget() {} } });
  const { settleRun, awaitRun } = frontHandlers({ runs });
  assert.throws(
    () =>
      settleRun({
        ticket: "live",
        problem: { code: "failed", reason: "A lie" },
      }),
    { code: "forbidden" },
  );
  await assert.rejects(awaitRun({ token: "live", id: "1" }), {
    code: "notFound",
  });
});
