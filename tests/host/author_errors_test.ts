// What a plugin's author is told on meeting a limit or a wall.
import { assert, shared, test } from "@tickbird/testing";
import { startPractice } from "../support/server.ts";
import { attempt, obedientPlugin } from "../support/third_party.ts";

const params = { text: { type: "text", pattern: "[^]*" } };
const query = (program, more) => ({ program, underRoot: [], ...more });
const sleep = { args: ["60"], timeoutSeconds: 0.2 };
const practice = shared(() =>
  startPractice({
    plugins: [obedientPlugin("author", {
      tasks: { TryTask: {} },
      permissions: {
        queries: {
          fed: query("/usr/bin/wc", { args: ["-c"], stdin: "{text}", params }),
          told: query("/bin/echo", { args: ["-n", "{text}"], params }),
          slow: query("/bin/sleep", sleep),
          slowHead: query("/bin/sleep", {
            ...sleep,
            maxLines: "n",
            params: { n: { type: "integer" } },
          }),
          data: query("/etc/passwd"),
        },
        commands: { data: query("/etc/passwd", { cancellable: true }) },
      },
      members: `tasks: { TryTask: task({
        data: z.object({ code: z.string() }),
        ok: async ({ data, runPriv }) => (await eval(data.code), [runPriv("data", {})]),
      }) },`,
    })],
  })
);
const ask = async (name, params = "{}") =>
  attempt(
    (await practice()).admin,
    "author",
    `return system.query("${name}", ${params})`,
  );

test("a value may be as long as the manual says, and a longer one is told the limit", async () => {
  const give = (name, length) => ask(name, `{ text: "a".repeat(${length}) }`);
  assert.equal((await give("fed", 1_048_576)).value.stdout, "1048576\n");
  assert.match(
    (await give("fed", 1_048_577)).error,
    /parameter text is longer than 1048576 characters/,
  );
  assert.equal((await give("told", 131_071)).value.stdout.length, 131_071);
  assert.match(
    (await give("told", 131_072)).error,
    /argument \{text\} would be longer than 131071 bytes.*stdin/,
  );
});

test("a program that is slow or cannot start is named by its key in the manifest", async () => {
  for (const [name, params] of [["slow"], ["slowHead", "{ n: 1 }"]]) {
    assert.match(
      (await ask(name, params)).error,
      new RegExp(`The query ${name} was .*queries.${name}.timeoutSeconds`),
    );
  }
  assert.match(
    (await ask("data")).value.stderr,
    /^\/etc\/passwd cannot be started .*permissions.queries.data .*denied/,
  );
  const { admin } = await practice();
  await assert.rejects(admin.run("TryTask", { code: "0" }), {
    reason: /: \/etc\/passwd cannot be started .*permissions.commands.data /,
  });
});

test("what Deno refuses is told in the manifest's terms", async () => {
  const { admin, url, root } = await practice();
  const cases = [
    [`fetch("${url}")`, /permissions.network/],
    [`Deno.readTextFile("${root}/x")`, /permissions.read, and use files.read/],
    [`Deno.writeTextFile("${root}/x", "")`, /permissions.commands a file/],
    ['new Deno.Command("/bin/true").output()', /permissions.queries/],
    ['Deno.env.get("HOME")', /no key of the manifest grants that/],
  ];
  for (const [code, remedy] of cases) {
    await assert.rejects(admin.run("TryTask", { code }), ({ reason }) => {
      assert.match(reason, remedy);
      assert.doesNotMatch(reason, /--allow/);
      return true;
    });
  }
});
