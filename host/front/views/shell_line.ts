import type { ShownCommand } from "../../shared/messages/run.ts";

function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word)
    ? word
    : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A step as it would be typed into a shell, for reading and copying. No shell runs it. */
export function shellLine({ argv, stdin, runAs }: ShownCommand): string {
  const command = [...runAs ? ["runuser", "-u", runAs, "--"] : [], ...argv].map(
    quote,
  ).join(" ");
  if (stdin === undefined) return command;
  const input = stdin.endsWith("\n")
    ? ["%s\\n", ...stdin.slice(0, -1).split("\n")]
    : ["%s", stdin];
  return `printf ${input.map(quote).join(" ")} | ${command}`;
}
