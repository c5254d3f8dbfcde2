// The test kit's stand-ins, for a plugin whose programs and socket this machine does not have.
import { assert, test } from "@tickbird/testing";
import { startPlugin } from "../../host/cli/authoring/test_kit.ts";
import { scratchFolder, writePlugin } from "../support/scratch.ts";

const NFT = "/opt/absent/nft";
const port = { type: "integer", max: 65535 };
const checkedBy = (...args) => ({
  file: { path: "/etc/wall.conf", check: { program: NFT, args } },
});
const WALL = {
  manifest: {
    name: "test.wall",
    categories: { RuleCategory: {} },
    tasks: { AllowTask: {}, SaveTask: {}, CreateTask: {} },
    programs: { [NFT]: { package: "nftables" } },
    permissions: {
      queries: { list: { program: NFT, args: ["list", ""], asRoot: true } },
      commands: {
        insert: {
          program: NFT,
          args: ["insert", "{port}"],
          stdin: "for {port}\n",
          params: { port },
        },
        remove: { program: NFT, args: ["delete", "{port}"], params: { port } },
        vetted: checkedBy("-c", "{candidate}"),
        tried: checkedBy("-t"),
        create: {
          request: {
            socket: "/run/absent.sock",
            method: "POST",
            path: "/boxes?port={port}",
          },
          stdin: "{}",
          params: { port },
        },
      },
    },
  },
  code: `export default definePlugin({
    categories: { RuleCategory: category({
      load: async ({ query }) => JSON.parse((await query("list")).stdout).map((selector) => ({ selector, attrs: {} })),
    }) },
    tasks: {
      AllowTask: task({
        data: z.object({ port: z.number() }),
        ok: ({ data, runPriv }) => [runPriv("insert", data, { undo: runPriv("remove", data) })],
        result: ({ data }) => ({ category: "RuleCategory", selectors: [String(data.port)], event: "added" }),
      }),
      CreateTask: task({ data: z.object({ port: z.number() }), ok: ({ data, runPriv }) => [runPriv("create", data)] }),
      SaveTask: task({
        data: z.object({ how: z.string(), text: z.string() }),
        ok: async ({ data: { how, text }, files, writeFile }) =>
          [writeFile(how, {}, { before: await files.current(how), after: text, field: "text" })],
      }),
    },
  });`,
};

async function startWall(standIns) {
  using scratch = scratchFolder();
  return await startPlugin(writePlugin(scratch.path, WALL), standIns);
}

test("stand-ins answer for queries and commands, and keep state", async () => {
  const ports = new Set(["22"]);
  await using machine = await startWall({
    queries: { list: () => JSON.stringify([...ports]) },
    commands: {
      insert: ({ argv }) =>
        argv[2] === "1"
          ? { exitCode: 3, stderr: "No such chain" }
          : void ports.add(argv[2]),
      remove: ({ argv }) => void ports.delete(argv[2]),
    },
  });
  const listed = async () =>
    (await machine.items("RuleCategory")).map(({ selector }) => selector);
  const allow = (port) => machine.run("AllowTask", { data: { port } });
  assert.deepEqual(await machine.preview("AllowTask", { data: { port: 80 } }), [
    [NFT, "insert", "80"],
  ]);
  const run = await allow(80);
  assert.deepEqual(await listed(), ["22", "80"]);
  await machine.undo(run);
  assert.deepEqual(await listed(), ["22"]);
  await assert.rejects(allow(1), {
    message: new RegExp(`^${NFT} failed with exit code 3: No such chain`),
  });
  await assert.rejects(allow(70000), /is not an integer from 0 to 65535/);
  const first = (name) => machine.calls.find((call) => call.name === name);
  assert.deepEqual(first("list").argv, [NFT, "list", ""]);
  assert.deepEqual(first("insert"), {
    kind: "commands",
    name: "insert",
    argv: [NFT, "insert", "80"],
    input: "for 80\n",
  });
});

test("stand-ins answer for both kinds of checker, and for a socket", async () => {
  const check = ({ input }) =>
    input.includes("bad") ? { exitCode: 1, stderr: "línea 1" } : "";
  await using machine = await startWall({
    checkers: { vetted: check, tried: check },
    commands: {
      create: ({ argv }) =>
        argv[2].endsWith("=1") ? { status: 409, stdout: "In use" } : "{}",
    },
  });
  for (const how of ["vetted", "tried"]) {
    const save = (text) => machine.run("SaveTask", { data: { how, text } });
    await save(how);
    await assert.rejects(save("bad"), {
      field: "text",
      message: /nft rejects this: línea 1/,
    });
    assert.equal(machine.read("/etc/wall.conf"), how);
  }
  await machine.run("CreateTask", { data: { port: 80 } });
  const { argv, input } = machine.calls.at(-1);
  assert.deepEqual([argv, input], [
    ["POST", "/run/absent.sock", "/boxes?port=80"],
    "{}",
  ]);
  await assert.rejects(
    machine.run("CreateTask", { data: { port: 1 } }),
    /In use 409/,
  );
});

test("a misnamed stand-in is refused, and one that throws fails the test", async () => {
  await assert.rejects(
    startWall({ queries: { lsit: "" } }),
    /queries.lsit: the manifest has nothing of that name/,
  );
  await assert.rejects(
    startWall({ checkers: { insert: "" } }),
    /no file with a checker/,
  );
  const machine = await startWall({
    commands: { insert: () => assert.fail("not expected"), remove: "" },
  });
  try {
    await assert.rejects(
      machine.run("AllowTask", { data: { port: 80 } }),
      /The stand-in threw/,
    );
  } finally {
    await assert.rejects(machine[Symbol.asyncDispose](), /not expected/);
  }
});
