/** Runs a plugin on a real server against a scratch tree. Imported as `@tickbird/sdk/testing`. */
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Item } from "../../../plugins/sdk/item.ts";
import { inProduct } from "../places/paths.ts";
import { fillPracticeMachine } from "../launch/practice.ts";
import { temporaryFolder } from "../places/temporary_folder.ts";
import { textOf } from "../../front/views/drawn_text.ts";
import { decodeJson, encodeJson } from "../../shared/pipes/json.ts";
import { readLines } from "../../shared/pipes/lines.ts";
import type { Preview } from "../../shared/messages/run.ts";
import type { TableModel } from "../../shared/messages/views.ts";
import { findLocalServer } from "../places/local_server.ts";
import { type StandInCall, type StandIns, withStandIns } from "./stand_ins.ts";

export type { StandIn, StandInCall, StandIns } from "./stand_ins.ts";

/** A Task's data, and the selectors of its operands. */
export interface TaskArguments {
  readonly data?: Readonly<Record<string, unknown>>;
  readonly operands?: readonly string[];
}

/** A call that fails rejects with an Error that has the protocol's `code` and `field`. */
export interface TestMachine extends AsyncDisposable {
  /** The scratch tree, filled from the plugin's `practice/` folder. */
  readonly root: string;
  /** Each use of a stand-in so far, in order. */
  readonly calls: readonly StandInCall[];
  /** A file of the scratch tree, by its path on that machine. */
  read(path: string): string;
  write(path: string, text: string): void;
  items(category: string): Promise<Item[]>;
  /** The words in each cell of the Category's table. */
  table(category: string): Promise<string[][]>;
  /** The arguments of each command that the Task would run. */
  preview(task: string, args?: TaskArguments): Promise<string[][]>;
  /** Gives the run's id. */
  run(task: string, args?: TaskArguments): Promise<string>;
  undo(run: string): Promise<void>;
  /** Any other request of the protocol. */
  call<Reply>(className: string, args: unknown): Promise<Reply>;
}

async function request<Reply>(
  url: string,
  { token, args, unmask = (text) => text }: {
    token?: string;
    args: unknown;
    unmask?: (text: string) => string;
  },
): Promise<Reply> {
  const response = await fetch(url, {
    method: "PUT",
    headers: { authorization: `Bearer ${token}` },
    body: encodeJson(args),
  });
  const reply = decodeJson(unmask(await response.text())) as {
    args: Reply & { code: number; reason: string; field?: string };
  };
  if (response.ok) return reply.args;
  const { code, reason, field } = reply.args;
  throw Object.assign(new Error(reason), { code, field });
}

async function serve(
  words: string[],
  held: AsyncDisposableStack,
): Promise<void> {
  const server = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "--quiet",
      "--allow-all",
      "--config",
      inProduct("deno.json"),
      inProduct("main.ts"),
      "serve",
      ...words,
    ],
    env: { TICKBIRD_CONFIG: "" },
    stdout: "piped",
  }).spawn();
  let running = true;
  const exited = server.status.then(() => running = false);
  held.defer(async () => {
    if (running) server.kill();
    await exited;
  });
  for await (const line of readLines(server.stdout)) {
    if (line.startsWith("Listening")) return;
  }
  throw new Error("The server did not start");
}

/**
 * Starts a server with the plugin in `folder`, signed in as an administrator. It needs no root.
 * `standIns` answer in place of the queries, commands and checkers that they name.
 */
export async function startPlugin(
  folder: string | URL,
  standIns?: StandIns,
): Promise<TestMachine> {
  const plugin = resolve(
    folder instanceof URL ? fileURLToPath(folder) : folder,
  );
  await using held = new AsyncDisposableStack();
  const { path: scratch } = held.use(temporaryFolder("test"));
  const [root, state] = [join(scratch, "machine"), join(scratch, "state")];
  Deno.chmodSync(scratch, 0o711);
  await fillPracticeMachine(root, [plugin]);
  const copy = standIns && withStandIns(plugin, { standIns, scratch, held });
  await serve([
    "--listen",
    "127.0.0.1:0",
    "--state",
    state,
    "--root",
    root,
    "--dev",
    copy?.folder ?? plugin,
  ], held);

  const { url, localKey } = findLocalServer(state);
  const [token] = await request<[string]>(`${url}rpc/auth_local`, {
    args: { localKey },
  });
  const call: TestMachine["call"] = (className, args) =>
    request(url + className, { token, args, unmask: copy?.unmask });
  const kept = held.move();
  return {
    root,
    calls: copy?.calls ?? [],
    call,
    read: (path) => Deno.readTextFileSync(join(root, path)),
    write(path, text) {
      Deno.mkdirSync(dirname(join(root, path)), { recursive: true });
      Deno.writeTextFileSync(join(root, path), text);
      const { uid, gid } = Deno.statSync(root);
      for (
        let made = join(root, path);
        made.length > root.length;
        made = dirname(made)
      ) Deno.chownSync(made, uid, gid);
    },
    items: async (category) =>
      (await call<{ items: Item[] }>("sysadm/items", {
        action: "list",
        category,
      })).items,
    async table(category) {
      const { rows } = await call<TableModel>("sysadm/views", {
        action: "get",
        view: "table",
        params: { category },
      });
      return rows.map(({ cells }) => cells.map(textOf));
    },
    preview: async (task, args) =>
      (await call<Preview>("sysadm/tasks", {
        action: "preview",
        task,
        ...args,
      })).steps.map(({ argv }) => argv),
    run: async (task, args) =>
      (await call<{ run: string }>("sysadm/tasks", {
        action: "run",
        task,
        ...args,
      })).run,
    undo: async (run) =>
      void await call("sysadm/tasks", { action: "undo", run }),
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
