// Debian's fail2ban, unpacked into the tests' cache. Installing it would enable its service.
import { join } from "node:path";
import { testCache } from "./container_tree.ts";
import { assert } from "./runner.ts";
import { run, scratchFolder, shellThrough } from "./scratch.ts";

const FETCH = `
set -e
[ -d "$0" ] && exit
rm -rf "$0.part"; mkdir "$0.part"; cd "$0.part"
apt-get download fail2ban
dpkg -x fail2ban_*.deb .
mv "$0.part" "$0"
`;

/** The addresses that the real `fail2ban-regex` finds in a log, given the text of a filter. */
export async function failuresIn(log, filter) {
  const tree = join(testCache(), "fail2ban");
  const fetched = await run([
    "flock",
    `${tree}.lock`,
    "bash",
    "-c",
    FETCH,
    tree,
  ]);
  assert.equal(fetched.code, 0, fetched.stderr);
  using folder = scratchFolder();
  Deno.mkdirSync(`${folder.path}/filter.d`);
  Deno.writeTextFileSync(`${folder.path}/filter.d/tickbird.conf`, filter);
  Deno.writeTextFileSync(`${folder.path}/log`, `${log}\n`);
  const found = await shellThrough().sh(
    `cp '${tree}/etc/fail2ban/filter.d/common.conf' filter.d
     PYTHONPATH='${tree}/usr/lib/python3/dist-packages' \\
       /usr/bin/python3 -B '${tree}/usr/bin/fail2ban-regex' --out ip ./log "$PWD/filter.d/tickbird.conf"`,
    { cwd: folder.path },
  );
  return found.split("\n").filter(Boolean);
}
