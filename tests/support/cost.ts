// What an open page costs a container: the programs that the server starts, and processor time.

/** The broker starts every program through `setsid`. Pass this to `startContainer` as `prepare`. */
export const NOTE_PROGRAMS = `
mv /usr/bin/setsid /usr/bin/setsid.real; : >/run/started
cat >/usr/bin/setsid <<'END'
#!/bin/sh
printf '%s\\0' "$*" >>/run/started
exec /usr/bin/setsid.real "$@"
END
chmod 755 /usr/bin/setsid`;

/** The command lines that the server has started since the last call. */
export async function programsStarted(box) {
  const text = await box.sh(
    "cd /run; touch started; mv started taken; tr '\\n\\0' ' \\n' <taken",
  );
  return text.split("\n").filter(Boolean);
}

/** The milliseconds that each of the container's programs has used, with its children that have ended. */
export async function processorTimes(box) {
  const text = await box.sh("cat /proc/[0-9]*/stat 2>/dev/null || true");
  const times = {};
  for (const [, name, rest] of text.matchAll(/^\d+ \((.*)\) (.*)/gm)) {
    const ticks = rest.split(" ").slice(11, 15).map(Number);
    times[name] = (times[name] ?? 0) + 10 * ticks.reduce((a, b) => a + b);
  }
  return times;
}
