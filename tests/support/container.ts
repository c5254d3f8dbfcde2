// A whole Debian with real systemd, in which this checkout's package runs under its own unit.
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { makeBootable, ROOT_ID } from "./container_boot.ts";
import { run, scratchFolder, shellThrough } from "./scratch.ts";
import { clientsOf, pluginFlags } from "./server.ts";
import { debianPackage } from "./debian_package.ts";
import { peopleOn, systemTools } from "./people.ts";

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

const ENVIRONMENT = [
  "PATH=/usr/sbin:/usr/bin:/sbin:/bin",
  "HOME=/root",
  "NO_COLOR=1",
];
const CONFIG = "/etc/tickbird/tickbird.conf";
const STATE = "/var/lib/tickbird";

/** The policy keeps the package from starting its service before the test has configured it. */
const INSTALL = `
printf '#!/bin/sh\\nexit 101\\n' >/usr/sbin/policy-rc.d; chmod 755 /usr/sbin/policy-rc.d
dpkg --force-unsafe-io -i /mnt/tickbird.deb
rm /usr/sbin/policy-rc.d
cp ${CONFIG} ${CONFIG}.shipped
`;

/** The shipped configuration file, with these flags in place of what it says about them. */
function configuration(shipped, flags) {
  const lines = flags.flatMap((word, at) => {
    if (!word.startsWith("--")) return [];
    const next = flags[at + 1] ?? "--";
    return `${word.slice(2)} = ${next.startsWith("--") ? "yes" : next}`;
  });
  const isReplaced = (line) => flags.includes(`--${line.split(" ")[0]}`);
  return [
    ...shipped.split("\n").filter((line) => !isReplaced(line)),
    ...lines,
    "",
  ].join("\n");
}

/**
 * A container without Tickbird. `ada` is an administrator; `lim` and `dana` are not. `folder` is the
 * one place that both sides can write, and `url` leads from here to the same port inside. After a
 * reboot or shutdown inside, `ended()` says which it was, and `bootAgain()` starts the same disk.
 */
export async function startBareContainer({ binds = [] } = {}) {
  await using held = new AsyncDisposableStack();
  const { path: folder } = held.use(scratchFolder());
  const socketPath = join(folder, "relay");
  const { port } = held.use(await startRelay(socketPath));
  const disk = held.use(await makeBootable());
  Deno.chownSync(folder, ROOT_ID, ROOT_ID);

  let booted;
  const through = () => [...booted.through, "env", "-i", ...ENVIRONMENT];
  const shell = shellThrough(through);
  async function boot() {
    booted = await disk.boot([...binds, `--bind=${folder}`]);
    await shell.attempt("systemctl is-system-running --wait");
    await shell.sh(relayUnits(socketPath, port));
  }
  await boot();
  const tools = systemTools(shell);
  await tools.addPeople();
  const kept = held.move();
  return {
    ...tools,
    folder,
    port,
    through,
    url: `http://127.0.0.1:${port}/`,
    ended: () => booted.ended,
    async bootAgain() {
      await booted.ended;
      await boot();
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}

/**
 * The same with the package installed and its service running. It takes and gives what
 * `startMachine` does: `flags` go into the configuration file, and `env` into a drop-in of the unit.
 */
export async function startContainer(
  { prepare = "", flags = [], plugins, env = {} } = {},
) {
  await using held = new AsyncDisposableStack();
  const binds = [`--bind-ro=${await debianPackage()}:/mnt/tickbird.deb`];
  const bare = held.use(await startBareContainer({ binds }));
  const { sh, folder } = bare;
  const ownFlags = [
    ...["--listen", `127.0.0.1:${bare.port}`],
    ...flags,
    ...pluginFlags(folder, plugins),
  ];
  await sh(INSTALL);
  await sh(
    "cd /etc/systemd/system; mkdir tickbird.service.d; cat >tickbird.service.d/test.conf",
    {
      input: [
        "[Service]",
        ...Object.entries(env).map((pair) => `Environment="${pair.join("=")}"`),
        "",
      ].join("\n"),
    },
  );
  await sh(`systemctl daemon-reload\n${prepare}`);

  let kept = held;
  const box = {
    ...bare,
    ...peopleOn(() => box),
    state: STATE,
    cli: (words, options) =>
      run([...bare.through(), "tickbird", ...words], options),
    journal: () => sh("journalctl --sync; journalctl -q -u tickbird -o cat"),
    signal: (name) =>
      sh(`kill -s ${name} "$(systemctl show -P MainPID tickbird)"`),
    stop: () => sh("systemctl stop tickbird"),
    /** Waits for the service, which systemd may be starting by itself, and signs `root` in anew. */
    async reconnect() {
      await sh("systemctl start tickbird");
      const { pid, ...announced } = JSON.parse(
        await sh(`cat ${STATE}/server.json`),
      );
      const clients = clientsOf(announced);
      kept.defer(clients.closeSockets);
      return Object.assign(box, clients, {
        pid,
        root: await clients.starter(),
      });
    },
    /** Starts the service, once it has stopped, with more flags. */
    async startAgain(more = []) {
      const input = configuration(await sh(`cat ${CONFIG}.shipped`), [
        ...ownFlags,
        ...more,
      ]);
      await sh(`cat >${CONFIG}; systemctl reset-failed tickbird || true`, {
        input,
      });
      return box.reconnect();
    },
    async bootAgain() {
      await bare.bootAgain();
      await box.reconnect();
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
  await box.startAgain();
  kept = held.move();
  return box;
}
