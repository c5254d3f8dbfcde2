// Springs a fault at an exact point of a run, and keeps a record of its own of what really ran.
import { until } from "./runner.ts";

const TOOLS = [
  "/usr/sbin/useradd",
  "/usr/sbin/chpasswd",
  "/usr/bin/chage",
  "/usr/sbin/userdel",
];

/** For `prepare`: within the namespace, puts a script around each of the tools that define a user, or undo that. */
export const TRIPWIRE = `
mkdir /srv/real; touch /srv/ran
cat >/srv/around <<'END'
#!/bin/sh
echo "$0 $*" | sed 's/ $//' >>/srv/ran
count=$(wc -l </srv/ran)
[ -e "/srv/before-$count" ] && . "/srv/before-$count"
"/srv/real/\${0##*/}" "$@"
status=$?
[ -e "/srv/after-$count" ] && . "/srv/after-$count"
exit $status
END
chmod 755 /srv/around
for tool in ${
  TOOLS.join(" ")
}; do cp $tool /srv/real; mount --bind /srv/around $tool; done`;

/** Has `script` run at a point such as "before-2", counting commands from now. */
export const arm = (machine, point, script) =>
  machine.sh(
    `rm -f /srv/before-* /srv/after-*; : >/srv/ran; cat >/srv/${point}`,
    {
      input: script,
    },
  );

export const commandsThatRan = async (machine) =>
  (await machine.sh("cat /srv/ran")).match(/.+/g) ?? [];

export const commandsLogged = ({ steps }) =>
  steps.filter(({ state }) => state !== "waiting" && state !== "skipped")
    .map(({ argv }) => argv.join(" "));

/** An import of two users, which is six commands. */
export const importOf = (stem) => ({
  task: "ImportUsersTask",
  data: {
    file: btoa(`User name,Password\n${stem}a,Hush: one\n${stem}b,Hush: two\n`),
    mustChange: true,
  },
  requestId: stem,
});

const PATTERNS = {
  broker: /broker\.js/,
  front: /front\.js/,
  plugin: /sandbox\.js.*tickbird\.accounts/,
};

export const find = async (machine, victim) =>
  (await machine.processes()).find(({ args }) => PATTERNS[victim].test(args));

/** Waits for the last command, which finishes by itself, and starts a server at the same address. */
export async function restart(machine) {
  await until(async () => (await machine.processes()).length === 0);
  return machine.startAgain(["--listen", new URL(machine.url).host]);
}
