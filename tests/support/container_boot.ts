// Boots Debian under systemd-nspawn, on an overlay that vanishes. The container has every namespace
// to itself, and its root is nobody special out here, so nothing in it can change this machine.
import { existsSync } from "node:fs";
import { containerTree } from "./container_tree.ts";
import { assert, until } from "./runner.ts";
import { run, scratchFolder } from "./scratch.ts";

/** This machine's id for the container's root. */
export const ROOT_ID = 1_879_048_192 - 65_536;

// Each systemd needs a cgroup of its own. Closing standard input ends everything.
const HOLD = `
cgroups=$(findmnt -nfo TARGET -t cgroup2)
group=$cgroups$(sed -n 's/^0:://p' /proc/self/cgroup)/$(basename "$0")
mkdir "$group" || exit
unshare --mount --pid --net --uts --ipc --fork --kill-child --mount-proc bash -ec "$2" "$0" "$1" "$group"
find "$group" -depth -type d -delete
`;

const SET_UP = `
mount -t tmpfs -o mode=700 none "$0"
cd "$0"
mkdir upper work root
mount -t overlay overlay -o "lowerdir=$1,upperdir=upper,workdir=work,metacopy=on" root
ln -s "$2" group
mount -t tmpfs none /run
# The checkout may be under /tmp, which booting would empty.
ln -s /dev/null root/etc/tmpfiles.d/tmp.conf
for unit in console-getty.service apt-daily.timer apt-daily-upgrade.timer; do
  ln -s /dev/null root/etc/systemd/system/$unit
done
echo container >root/etc/hostname
echo 127.0.0.1 localhost container >root/etc/hosts
systemd-id128 new >root/etc/machine-id
echo ready
read -r _ || true
`;

const BOOT = `
group=$(mktemp -d "$0/group/boot-XXXXXX")
echo $$ >"$group/cgroup.procs"
mount --bind "$(findmnt -nfo TARGET -t cgroup2)" /sys/fs/cgroup
exec systemd-nspawn --directory="$0/root" --machine=container --boot --quiet \\
  --register=no --keep-unit --private-network --console=read-only \\
  --private-users=${ROOT_ID} --private-users-ownership=chown \\
  --timezone=off --resolv-conf=off --link-journal=no "$@"
`;

/** What systemd-nspawn exits with when the container asks to be restarted. */
const REBOOT = 133;

async function childOf(pid, name) {
  const { stdout } = await run(["pgrep", "-x", "--parent", `${pid}`, name]);
  return stdout.trim();
}

/** A disk that lasts until it is disposed. `boot` starts it, and may again once it has ended. */
export async function makeBootable() {
  const tree = await containerTree();
  const scratch = scratchFolder();
  const holder = new Deno.Command("bash", {
    args: ["-c", HOLD, scratch.path, tree, SET_UP],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const reader = holder.stdout.getReader();
  const said = new TextDecoder().decode((await reader.read()).value);
  await reader.cancel();
  assert.equal(said, "ready\n");
  const held = await childOf(await childOf(holder.pid, "unshare"), "bash");
  const endings = [];

  /** Gives the words that run a command inside, and how it `ended`: "reboot" or "poweroff". */
  async function boot(flags) {
    const nspawn = new Deno.Command("nsenter", {
      args: [
        `--target=${held}`,
        "--all",
        "unshare",
        "--mount",
        "bash",
        "-ec",
        BOOT,
        scratch.path,
        ...flags,
      ],
      stdin: "null",
      stdout: "null",
      stderr: "piped",
    }).spawn();
    let complaint;
    const ended = nspawn.output().then((output) => {
      const { code, stderr } = output;
      complaint = `Exit ${code}: ${new TextDecoder().decode(stderr)}`;
      return { 0: "poweroff", [REBOOT]: "reboot" }[code] ?? complaint;
    });
    endings.push(ended);
    const init = await until(async () =>
      complaint ??
        childOf(await childOf(nspawn.pid, "systemd-nspawn"), "systemd")
    );
    await until(() =>
      complaint ?? existsSync(`/proc/${init}/root/run/dbus/system_bus_socket`)
    );
    assert.equal(complaint, undefined);
    // A process id can be given to another process, so the start time is checked at each entry.
    const started = `cut -d' ' -f22 /proc/${init}/stat`;
    const { stdout } = await run(["sh", "-c", started]);
    // A shell does the waiting: nsenter stops when its child does, and would hold up a shutdown.
    const enter = `[ "$(${started})" = ${stdout.trim()} ] &&
      exec nsenter --target=${init} --all --no-fork -- /bin/sh -c '"$@"; exit' wait "$@"`;
    return { through: ["sh", "-c", enter, "enter"], ended };
  }

  return {
    boot,
    async [Symbol.asyncDispose]() {
      await holder.stdin.close();
      await Promise.all([holder.status, ...endings]);
      scratch[Symbol.dispose]();
    },
  };
}
