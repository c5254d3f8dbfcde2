// In a crontab, `%` ends the command and starts its standard input, `\%` is a percent sign, and
// `\\` is one backslash. People read and type the command as a shell gets it.

/** Cron refuses a longer one. */
export const MAX_COMMAND_BYTES = 998;

/** `input` is the rest of the text as it is written, from the first bare `%` on. */
export function decodeCommand(
  text: string,
): { command: string; input: string } {
  const [written = ""] = /^(?:\\.?|[^\\%])*/s.exec(text) ?? [];
  return {
    command: written.replace(/\\([\\%])/g, "$1"),
    input: text.slice(written.length),
  };
}

/** A lone backslash before any other character means itself, and is left so to stay readable. */
export function encodeCommand(command: string): string {
  return command.replace(/\\{2,}|\\(?=%|$)/g, "$&$&").replaceAll("%", "\\%");
}

/** What the command reads, given the `input` of `decodeCommand`. */
export function decodeInput(input: string): string {
  const text = input.slice(1).replace(
    /\\.|%/gs,
    (found) => found === "%" ? "\n" : found === "\\%" ? "%" : found,
  );
  return text === "" || text.endsWith("\n") ? text : `${text}\n`;
}

const quoted = (text: string): string =>
  /^[\w/:.,@+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** A script that starts a job as cron would. It goes to a shell's input, so `ps` shows no variable. */
export function scriptFor(
  { command, input }: { command: string; input: string },
  variables: ReadonlyMap<string, string>,
): string {
  const exports = [...variables]
    .filter(([name]) => /^[a-z_]\w*$/i.test(name) && name !== "LOGNAME")
    .map(([name, value]) => `export ${name}=${quoted(value)}`);
  const start = `"$SHELL" -c ${quoted(command)}`;
  return [
    "unset USER",
    ...exports,
    "cd 2>/dev/null",
    input
      ? `printf %s ${quoted(decodeInput(input))} | ${start}`
      : `exec ${start} </dev/null`,
    "",
  ].join("\n");
}
