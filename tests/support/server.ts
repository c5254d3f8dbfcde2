// Starts the real product, through its command line.
import { join } from "node:path";
import { inProduct } from "../../host/cli/places/paths.ts";
import { fillPracticeMachine } from "../../host/cli/launch/practice.ts";
import { rest, Socket } from "./client.ts";
import { run, scratchFolder, writeFiles, writePlugin } from "./scratch.ts";
import { until } from "./runner.ts";

export const EXAMPLE = inProduct("examples/rhino");
export const TICKBIRD = [
  Deno.execPath(),
  "run",
  "--quiet",
  "--allow-all",
  inProduct("main.ts"),
];

/** The ways to reach a server, given what its `server.json` says. */
export function clientsOf({ url, localKey }) {
  const sockets = [];
  async function socket({ query = "", headers, client } = {}) {
    const opened = await Socket.open(url + query, { headers, client });
    sockets.push(opened);
    return opened;
  }
  return {
    url,
    socket,
    link: async () =>
      url + (await rest(`${url}rpc/link`, { body: { localKey } })).args.path,
    rest: (className, options) => rest(url + className, options),
    /** A socket that is signed in as whoever started the server. */
    async starter(options) {
      const opened = await socket(options);
      [opened.token] = await opened.call("rpc/auth_local", { localKey });
      return opened;
    },
    async closeSockets() {
      for (const opened of sockets) await opened[Symbol.asyncDispose]();
    },
  };
}

/** A running server. `through` comes before each command, to run it in a namespace. */
export async function startServer(
  {
    folder,
    flags = [],
    through = [],
    command = [...TICKBIRD, "serve"],
    env = {},
  },
) {
  const state = join(folder, "state");
  const listen = flags.includes("--listen") ? [] : ["--listen", "127.0.0.1:0"];
  const [program, ...args] = [
    ...through,
    ...command,
    "--state",
    state,
    ...listen,
    ...flags,
  ];
  const child = new Deno.Command(program, {
    args,
    env: { RUNTIME_DIRECTORY: folder, NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const output = { stdout: "", stderr: "" };
  const drained = ["stdout", "stderr"].map(async (name) => {
    for await (const text of child[name].pipeThrough(new TextDecoderStream())) {
      output[name] += text;
    }
  });
  let status;
  const exited = child.status.then((result) => status = result);
  await until(() => status || /Listening on.*\n/.test(output.stdout));
  if (status) {
    await Promise.all(drained);
    throw Object.assign(new Error(output.stderr), status, output);
  }

  const { pid, ...announced } = JSON.parse(
    // The folder may be a mount that only the server's namespace has.
    (await run([...through, "cat", join(state, "server.json")])).stdout,
  );
  const clients = clientsOf(announced);
  const server = {
    ...clients,
    state,
    pid,
    output,
    exited,
    child,
    firstLink: /\S+\/link\/\w+/.exec(output.stdout)[0],
    cli: (words, options) =>
      run([...through, ...TICKBIRD, ...words, "--state", state], options),
    signal: (name, target = pid) =>
      run([...through, "kill", "-s", name, `${target}`]),
    async [Symbol.asyncDispose]() {
      await clients.closeSockets();
      if (!status) await server.signal("TERM");
      await Promise.all([exited, ...drained]);
    },
  };
  return server;
}

export function pluginFlags(folder, plugins = []) {
  return plugins.flatMap((
    plugin,
  ) => [
    "--dev",
    typeof plugin === "string"
      ? plugin
      : writePlugin(join(folder, "plugins"), plugin),
  ]);
}

/** A server on a practice machine, which needs no root. `files` are added to the machine. */
export async function startPractice(
  { plugins, files = {}, flags = [], registry = {}, env } = {},
) {
  await using held = new AsyncDisposableStack();
  const { path: folder } = held.use(scratchFolder());
  const root = join(folder, "machine");
  writeFiles(join(folder, "extra/practice"), files);
  await fillPracticeMachine(root, [
    inProduct("plugins/accounts"),
    EXAMPLE,
    join(folder, "extra"),
  ]);
  const registryFolder = writeFiles(join(folder, "registry"), registry);
  const all = [
    "--root",
    root,
    "--registry",
    registryFolder,
    ...pluginFlags(folder, plugins),
    ...flags,
  ];
  const server = held.use(await startServer({ folder, flags: all, env }));
  const admin = flags.includes("--tls") ? undefined : await server.starter();
  const kept = held.move();
  return {
    ...server,
    folder,
    root,
    admin,
    registry: registryFolder,
    read: (path) => Deno.readTextFileSync(root + path),
    /** Replaces a file at one stroke. */
    write(path, text) {
      Deno.writeTextFileSync(`${root}/.draft`, text);
      const { uid, gid } = Deno.statSync(root);
      Deno.chownSync(`${root}/.draft`, uid, gid);
      Deno.renameSync(`${root}/.draft`, root + path);
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
