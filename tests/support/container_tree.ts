// The Debian tree that containers boot. It is built once, and kept outside the checkout.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { assert } from "./runner.ts";
import { run } from "./scratch.ts";

const PACKAGES = [
  "systemd",
  "systemd-sysv",
  "dbus",
  "procps",
  "iproute2",
  "tzdata",
  "netbase",
];

// Runs under a lock. A tree gets its name only when it is whole.
const BUILD = `
set -e
tree=$0
[ -d "$tree" ] && exit
read -r mirror suite < <(
  apt-get indextargets --format '$(REPO_URI) $(CODENAME)' 'Label: Debian' 'Component: main' 'Identifier: Packages' |
    grep -v -- '-[a-z]*$'
) || { echo "apt knows no Debian mirror. Run apt-get update." >&2; exit 1; }
eval "$(apt-config shell proxy Acquire::http::Proxy)"
if [ -n "$proxy" ]; then export http_proxy=$proxy; fi
rm -rf --one-file-system "$tree.part"
unshare --mount --pid --uts --fork --mount-proc \\
  debootstrap --variant=minbase --include="$1" "$suite" "$tree.part" "$mirror"
cd "$tree.part"
rm -f var/cache/apt/archives/*.deb var/lib/apt/lists/*_* etc/resolv.conf
: >etc/apt/sources.list
mv "$tree.part" "$tree"
`;

export async function containerTree() {
  const cache = join(
    Deno.env.get("XDG_CACHE_HOME") ?? join(Deno.env.get("HOME"), ".cache"),
    "tickbird-tests",
  );
  const recipe = createHash("sha256").update(BUILD + PACKAGES).digest("hex");
  const tree = join(cache, `tree-${recipe.slice(0, 12)}`);
  Deno.mkdirSync(cache, { recursive: true, mode: 0o700 });
  const { code, stdout, stderr } = await run([
    "flock",
    `${tree}.lock`,
    "bash",
    "-c",
    BUILD,
    tree,
    PACKAGES.join(),
  ]);
  assert.equal(code, 0, stdout.slice(-2000) + stderr);
  return tree;
}
