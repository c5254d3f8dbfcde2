// A plugin that talks to a local service's socket, and inverses that use a step's output.
import { assert, shared, test } from "@tickbird/testing";
import { Manifest } from "../../plugins/sdk/manifest.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startPractice } from "../support/server.ts";

const name = { type: "text", pattern: "[^]+" };

function enginePlugin(socket) {
  const request = (method, path, more) => ({
    request: { socket, method, path },
    underRoot: [],
    ...more,
  });
  return {
    manifest: {
      name: "test.engine",
      categories: { BoxCategory: {} },
      permissions: {
        queries: { list: request("GET", "/boxes") },
        commands: {
          create: request("POST", "/boxes?name={name}", {
            params: { name },
            stdin: '{"Small": true}',
          }),
          remove: request("DELETE", "/boxes/{id}", {
            params: { id: { type: "text", pattern: "\\d+" } },
          }),
        },
      },
    },
    files: { "task/CreateTaskP.properties": "" },
    code: `export default definePlugin({
      categories: { BoxCategory: category({
        load: async ({ query }) => JSON.parse((await query("list")).stdout).map((selector) => ({ selector, attrs: {} })),
      }) },
      tasks: { CreateTask: task({
        data: z.object({ names: z.array(z.string()) }),
        ok: ({ data, runPriv }) => data.names.map((name) =>
          runPriv("create", { name }, { undo: runPriv("remove", {}, { fromOutput: { id: '"Id":"(.*)"' } }) })),
      }) },
    });`,
  };
}

const engine = shared(async () => {
  const held = new AsyncDisposableStack();
  const path = `${held.use(scratchFolder()).path}/engine.sock`;
  const boxes = new Map();
  const bodies = [];
  held.use(Deno.serve({ path, onListen() {} }, async (request) => {
    const { pathname, searchParams } = new URL(request.url);
    if (request.method === "GET") return Response.json([...boxes.values()]);
    if (request.method === "DELETE") {
      return Response.json(boxes.delete(pathname.split("/").at(-1)));
    }
    const name = searchParams.get("name");
    if (name === "taken") {
      return new Response("That name is in use", { status: 409 });
    }
    const Id = name === "odd" ? "../all" : `${bodies.length + 100}`;
    bodies.push(await request.text());
    boxes.set(Id, name);
    return Response.json({ Id });
  }));
  const { admin } = held.use(
    await startPractice({ plugins: [enginePlugin(path)] }),
  );
  return Object.assign(held, { admin, boxes, bodies });
});

test("a query reads from the socket, and a step changes it and is undone by the id that it was given", async () => {
  const { admin, boxes, bodies } = await engine();
  const data = { names: ["a&b=c /d"] };
  const { captions, undoable } = await admin.tasks("preview", {
    task: "CreateTask",
    data,
  });
  assert.match(
    captions[0].line,
    /curl .*--unix-socket .* POST .*name=a%26b%3Dc%20%2Fd/,
  );
  assert.deepEqual([undoable, boxes.size], [true, 0]);
  const run = await admin.run("CreateTask", data);
  assert.deepEqual([await admin.selectors("BoxCategory"), bodies], [
    data.names,
    ['{"Small": true}'],
  ]);
  assert.equal(
    (await admin.tasks("preview_undo", run)).steps[0].argv.at(-1),
    "/boxes/100",
  );
  await admin.undo(run);
  assert.equal(boxes.size, 0);
});

test("a refusal rolls back by the outputs so far, and an output that does not fit is never used", async () => {
  const { admin, boxes } = await engine();
  await assert.rejects(admin.run("CreateTask", { names: ["first", "taken"] }), {
    reason: /POST .*That name is in use 409/,
  });
  assert.equal(boxes.size, 0);
  const run = await admin.run("CreateTask", { names: ["odd"] });
  assert.equal((await admin.tasks("status", run)).undoable, false);
});

test("a query cannot make a changing request", () => {
  const queries = {
    stop: { request: { socket: "/run/x.sock", method: "POST", path: "/stop" } },
  };
  assert.throws(
    () =>
      Manifest.parse({
        name: "a.b",
        version: "1",
        api: 1,
        permissions: { queries },
      }),
    /must be GET or HEAD/,
  );
});
