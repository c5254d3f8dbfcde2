// Writes a service's unit file. systemd gives %, $, quotes and backslashes a meaning that differs
// from one setting to the next, so each value is escaped for the setting that it goes into.

export interface Service {
  readonly description?: string;
  readonly command: string;
  readonly user?: string;
  readonly directory?: string;
  /** Each as `NAME=value`. */
  readonly variables: readonly string[];
  readonly once: boolean;
  readonly restart: string;
}

/** A program by its path, with words that a shell and systemd read alike. */
const PLAIN_COMMAND = /^\/[\w./+-]+( +[\w./+=:,@-]+)*$/;

const literal = (text: string): string => text.replaceAll("%", "%%");

function quoted(text: string): string {
  const escaped = literal(text).replace(/["\\]/g, "\\$&")
    .replaceAll("\n", "\\n")
    .replace(
      /\p{Cc}/gu,
      (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
  return `"${escaped}"`;
}

/** The value of `ExecStart` that does what a shell would do with this text. */
function commandLine(command: string): string {
  return PLAIN_COMMAND.test(command)
    ? command
    : `/bin/sh -c ${quoted(command).replaceAll("$", () => "$$")}`;
}

/** Whether a setting that knows no quoting can hold this text. A last backslash would join two lines. */
export function fitsOneLine(text: string): boolean {
  return !/\p{Cc}|\\\s*$/u.test(text);
}

export function serviceFile(service: Service): string {
  const { description, command, user, directory, variables, once } = service;
  const setting = (key: string, value?: string): string[] =>
    value ? [`${key}=${literal(value)}`] : [];
  return [
    "[Unit]",
    ...setting("Description", description),
    "After=network.target",
    "",
    "[Service]",
    `Type=${once ? "oneshot" : "exec"}`,
    `ExecStart=${commandLine(command)}`,
    // Even root is named, since systemd sets HOME and USER only for a named user.
    ...setting("User", user || "root"),
    ...setting("WorkingDirectory", directory),
    ...variables.map((variable) => `Environment=${quoted(variable)}`),
    ...once || service.restart === "no"
      ? []
      : [`Restart=${service.restart}`, "RestartSec=5"],
    "",
    "[Install]",
    "WantedBy=multi-user.target",
    "",
  ].join("\n");
}
