// A private view of this machine: real tools and real PAM, on copies of /etc and /home that vanish.
// It has its own process ids too, so ending a user's processes cannot reach a real user's.
import { run, scratchFolder, shellThrough } from "./scratch.ts";
import { pluginFlags, startServer } from "./server.ts";
import { assert } from "./runner.ts";

const SET_UP = `
set -e
mkdir "$0/layer"
mount -t tmpfs none "$0/layer"
mkdir "$0/layer/upper" "$0/layer/work"
mount -t overlay overlay -o "lowerdir=/etc,upperdir=$0/layer/upper,workdir=$0/layer/work" /etc
for folder in /run /var/log /var/mail /var/spool /srv; do
  if [ -d $folder ]; then mount -t tmpfs -o mode=755 none $folder; fi
done
# The people are ours alone. Their homes go elsewhere if the checkout is under /home.
for file in passwd group; do awk -F: '$3 < 1000 || $3 == 65534' /etc/$file >"$0/layer/$file"; done
grep -f <(cut -d: -f1 "$0/layer/passwd" | sed 's/.*/^&:/') /etc/shadow >"$0/layer/shadow"
sed -i 's/:[^:]*$/:/' "$0/layer/group"
cut -d: -f1 "$0/layer/group" | sed 's/$/:!::/' >"$0/layer/gshadow"
for file in passwd group shadow gshadow; do cat "$0/layer/$file" >/etc/$file; done
rm -rf /etc/sudoers.d /etc/sudoers
mkdir "$0/layer/home"
for home in /home/*/; do
  if [[ "$PWD/ $HOME/" == *"$home"* ]]; then
    mkdir "$0/layer$home"
    mount --rbind "$home" "$0/layer$home"
  fi
done
mount --rbind "$0/layer/home" /home
if [ -n "$1" ]; then ip link set lo up; fi
echo ready
read -r _ || true
`;

export const passwordOf = (name) => `${name}'s pass: 1`;

/** Differs after any change to the accounts. */
export const accountFiles = (machine) =>
  machine.sh("cat /etc/passwd /etc/shadow /etc/group /etc/gshadow | md5sum");

/** The namespaces alone. With `network`, they have a loopback of their own and nothing else. */
export async function startNamespace({ network = false } = {}) {
  const scratch = scratchFolder();
  const spaces = ["--mount", "--pid", ...network ? ["--net"] : []];
  const holder = new Deno.Command("unshare", {
    args: [
      ...spaces,
      "--fork",
      "--kill-child",
      "--mount-proc",
      "bash",
      "-c",
      SET_UP,
      scratch.path,
      network ? "1" : "",
    ],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const reader = holder.stdout.getReader();
  assert.equal(
    new TextDecoder().decode((await reader.read()).value),
    "ready\n",
  );
  await reader.cancel();
  const init = (await run(["pgrep", "--parent", `${holder.pid}`])).stdout
    .trim();
  const through = ["nsenter", `--target=${init}`, ...spaces, "--"];

  const { sh, attempt } = shellThrough(() => through);
  return {
    folder: scratch.path,
    through,
    sh,
    attempt,
    /** The fields of an entry, or undefined. */
    entry: async (database, name) =>
      (await attempt(`getent ${database} '${name}'`)).stdout.match(/.+/)?.[0]
        .split(":"),
    addUser: (name, flags = "") =>
      sh(`useradd -m -s /bin/bash ${flags} '${name}'; chpasswd`, {
        input: `${name}:${passwordOf(name)}\n`,
      }),
    /** `{pid, uid, args}` of every process but the namespace's own. */
    async processes() {
      const lines = (await sh("exec ps -eww -o pid=,uid=,stat=,args="))
        .matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm);
      return [...lines].map(([, pid, uid, args]) => ({
        pid: +pid,
        uid: +uid,
        args,
      }))
        .filter(({ pid, args }) => pid !== 1 && !args.startsWith("ps "));
    },
    async [Symbol.asyncDispose]() {
      await holder.stdin.close();
      await holder.status;
      scratch[Symbol.dispose]();
    },
  };
}

/**
 * The namespaces with a server in them, as root. `ada` is an administrator; `lim` and `dana` are not.
 * `prepare` is a script that runs before the server starts.
 */
export async function startMachine(
  { prepare = "", flags = [], plugins, env } = {},
) {
  await using held = new AsyncDisposableStack();
  const space = held.use(await startNamespace());
  await space.addUser("ada", "-G sudo");
  await space.addUser("lim");
  await space.addUser("dana");
  await space.sh(prepare);
  const start = (more = []) =>
    startServer({
      ...space,
      env,
      flags: [...flags, ...more, ...pluginFlags(space.folder, plugins)],
    });
  const server = held.use(await start());
  const root = await server.starter();
  const kept = held.move();
  return {
    ...space,
    ...server,
    root,
    /** Another server on the same state, once this one has stopped. */
    startAgain: async (more) => kept.use(await start(more)),
    /** A socket that has signed in through PAM. */
    async as(username, password = passwordOf(username)) {
      const socket = await server.socket();
      [socket.token] = await socket.call("rpc/auth", { username, password });
      return socket;
    },
    grant: (grantee, privilege, more = {}) =>
      root.run("GrantPrivilegeTask", {
        grantee,
        privilege: privilege.includes(".")
          ? privilege
          : `tickbird.accounts.${privilege}`,
        ...more,
      }),
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
