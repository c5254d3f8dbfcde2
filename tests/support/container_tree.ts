// The Debian tree that containers boot. It is built once, and kept outside the checkout.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { assert } from "./runner.ts";
import { run } from "./scratch.ts";

/** The Debian releases that the system tests run on. The first is the one used unless set. */
export const RELEASES = ["bookworm", "trixie"];

/** The release that `TICKBIRD_DEBIAN` asks for, if it is set. */
export const chosenRelease = Deno.env.get("TICKBIRD_DEBIAN") || undefined;

const PACKAGES = [
  "systemd",
  "systemd-sysv",
  "dbus",
  "procps",
  "iproute2",
  "tzdata",
  "netbase",
  "adduser",
  "login",
  "sudo",
  "cron",
  "openssh-server",
];

// Runs under a lock. A tree gets its name only when it is whole.
const BUILD = `
set -e
tree=$0
[ -d "$tree" ] && exit
read -r mirror _ < <(
  apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Label: Debian' 'Component: main' 'Identifier: Packages' |
    grep -v -- '-[a-z]*$'
) || { echo "apt knows no Debian mirror. Run apt-get update." >&2; exit 1; }
eval "$(apt-config shell proxy Acquire::http::Proxy)"
if [ -n "$proxy" ]; then export http_proxy=$proxy; fi
rm -rf --one-file-system "$tree.part"
unshare --mount --pid --uts --fork --mount-proc \\
  debootstrap --variant=minbase --include="$1" "$2" "$tree.part" "$mirror"
cd "$tree.part"
rm -f var/cache/apt/archives/*.deb var/lib/apt/lists/*_* etc/resolv.conf
rm -f etc/apt/sources.list.d/*
: >etc/apt/sources.list
# A test that wants one of these daemons starts it.
rm -f etc/systemd/system/{multi-user.target.wants/{ssh,cron}.service,sshd.service,ssh.service.wants/*}
mv "$tree.part" "$tree"
`;

/** The folder in which tests keep what is slow to make. */
export function testCache() {
  const cache = join(
    Deno.env.get("XDG_CACHE_HOME") ?? join(Deno.env.get("HOME"), ".cache"),
    "tickbird-tests",
  );
  Deno.mkdirSync(cache, { recursive: true, mode: 0o700 });
  return cache;
}

export async function containerTree(release = chosenRelease ?? RELEASES[0]) {
  const recipe = createHash("sha256").update(BUILD + PACKAGES).digest("hex");
  const tree = join(testCache(), `${release}-${recipe.slice(0, 12)}`);
  const { code, stdout, stderr } = await run([
    "flock",
    `${tree}.lock`,
    "bash",
    "-c",
    BUILD,
    tree,
    PACKAGES.join(),
    release,
  ]);
  assert.equal(code, 0, stdout.slice(-2000) + stderr);
  return tree;
}
