// A private view of this machine: real tools and real PAM, on copies of /etc and /home that vanish.
// It has its own process ids too, so ending a user's processes cannot reach a real user's.
import { run, scratchFolder, shellThrough } from "./scratch.ts";
import { pluginFlags, startServer } from "./server.ts";
import { assert } from "./runner.ts";
import { peopleOn, systemTools } from "./people.ts";
import { startContainer } from "./container.ts";
import { chosenRelease } from "./container_tree.ts";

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

export { passwordOf } from "./people.ts";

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

  return {
    folder: scratch.path,
    through,
    ...systemTools(shellThrough(() => through)),
    async [Symbol.asyncDispose]() {
      await holder.stdin.close();
      await holder.status;
      scratch[Symbol.dispose]();
    },
  };
}

/**
 * The namespaces with a server in them, as root. `ada` is an administrator; `lim` and `dana` are not.
 * `prepare` is a script that runs before the server starts. Where `TICKBIRD_DEBIAN` names a release,
 * this gives a container of that release instead, with the package installed.
 */
export async function startMachine(
  { prepare = "", flags = [], plugins, env } = {},
) {
  if (chosenRelease) return startContainer({ prepare, flags, plugins, env });
  await using held = new AsyncDisposableStack();
  const space = held.use(await startNamespace());
  await space.addPeople();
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
    ...peopleOn(() => ({ ...server, root })),
    journal: () => Promise.resolve(server.output.stdout + server.output.stderr),
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
