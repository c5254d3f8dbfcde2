// A whole Debian with real systemd, and this checkout's Tickbird running in it as root.
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { build } from "../../host/cli/launch/build.ts";
import { inProduct } from "../../host/cli/places/paths.ts";
import { makeBootable, ROOT_ID } from "./container_boot.ts";
import { passwordOf } from "./machine.ts";
import { run, scratchFolder, shellThrough } from "./scratch.ts";
import { pluginFlags, startServer } from "./server.ts";

/** Carries a port of this machine's loopback to a socket file, which the container passes on. */
async function startRelay(path) {
  const open = new Set();
  const relay = createServer((near) => {
    const far = connect(path);
    for (const [from, to] of [[near, far], [far, near]]) {
      open.add(from);
      from.on("error", () => to.destroy()).on("close", () => open.delete(from));
      from.pipe(to);
    }
  });
  await new Promise((resolve) => relay.listen(0, "127.0.0.1", resolve));
  return {
    port: relay.address().port,
    async [Symbol.asyncDispose]() {
      for (const socket of open) socket.destroy();
      await new Promise((resolve) => relay.close(resolve));
    },
  };
}

const relayUnits = (path, port) => `
cd /etc/systemd/system
printf '[Socket]\\nListenStream=${path}\\n' >test-relay.socket
printf '[Service]\\nExecStart=/lib/systemd/systemd-socket-proxyd 127.0.0.1:${port}\\n' >test-relay.service
systemctl start test-relay.socket
`;

/** The runtime, the checkout and its libraries, at the paths that they have here. */
async function sharedReadOnly() {
  const { npmCache } = JSON.parse(
    (await run([Deno.execPath(), "info", "--json"])).stdout,
  );
  return [Deno.execPath(), inProduct(), `${npmCache}:/var/cache/deno/npm`]
    .map((path) => `--bind-ro=${path}`);
}

/**
 * Takes and gives what `startMachine` does: `ada` is an administrator; `lim` and `dana` are not.
 * `folder` is the one place that both sides can write. `url` works from here, for Chromium too.
 * After a reboot or shutdown inside, `ended()` says which it was, and `bootAgain()` starts the
 * same disk and a new server.
 */
export async function startContainer(
  { prepare = "", flags = [], plugins, env = {} } = {},
) {
  await using held = new AsyncDisposableStack();
  const { path: folder } = held.use(scratchFolder());
  const socketPath = join(folder, "relay");
  const { port } = held.use(await startRelay(socketPath));
  const disk = held.use(await makeBootable());
  const binds = [...await sharedReadOnly(), `--bind=${folder}`];
  const listen = ["--listen", `127.0.0.1:${port}`];
  const allFlags = [...listen, ...flags, ...pluginFlags(folder, plugins)];
  const cache = join(folder, "cache/tickbird");
  Deno.mkdirSync(cache, { recursive: true });
  await run(["cp", "-r", await build(), cache]);
  await run(["chown", "-R", `${ROOT_ID}:${ROOT_ID}`, folder]);
  const variables = Object.entries({
    PATH: "/usr/sbin:/usr/bin:/sbin:/bin",
    HOME: "/root",
    NO_COLOR: "1",
    DENO_DIR: "/var/cache/deno",
    DENO_NO_UPDATE_CHECK: "1",
    XDG_CACHE_HOME: join(folder, "cache"),
    RUNTIME_DIRECTORY: folder,
    ...env,
  }).map((pair) => pair.join("="));

  let booted;
  const through = () => [...booted.through, "env", "-i", ...variables];
  const { sh, attempt } = shellThrough(through);
  async function boot() {
    booted = await disk.boot(binds);
    await attempt("systemctl is-system-running --wait");
    await sh(relayUnits(socketPath, port));
  }
  async function serve(more = []) {
    const server = await startServer({
      folder,
      through: through(),
      flags: [...allFlags, ...more],
    });
    kept.use(server);
    return Object.assign(container, server, {
      root: await server.starter(),
      [Symbol.asyncDispose]: () => kept.disposeAsync(),
    });
  }

  const container = {
    folder,
    sh,
    attempt,
    addUser: (name, flags = "") =>
      sh(`useradd -m -s /bin/bash ${flags} '${name}'; chpasswd`, {
        input: `${name}:${passwordOf(name)}\n`,
      }),
    /** A socket that has signed in through PAM. */
    async as(username, password = passwordOf(username)) {
      const socket = await container.socket();
      [socket.token] = await socket.call("rpc/auth", { username, password });
      return socket;
    },
    /** The privilege's name is qualified. */
    grant: (grantee, privilege, more = {}) =>
      container.root.run("GrantPrivilegeTask", { grantee, privilege, ...more }),
    /** Another server on the same state, once this one has stopped. */
    startAgain: serve,
    ended: () => booted.ended,
    async bootAgain() {
      await booted.ended;
      await boot();
      await serve();
    },
  };
  let kept = held;
  await boot();
  await container.addUser("ada", "-G sudo");
  await container.addUser("lim");
  await container.addUser("dana");
  await sh(prepare);
  await serve();
  kept = held.move();
  return container;
}
