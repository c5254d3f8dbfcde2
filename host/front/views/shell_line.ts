import { isRequest } from "../../shared/basics/request_words.ts";
import type { ShownCommand } from "../../shared/messages/run.ts";

function quote(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word)
    ? word
    : `'${word.replaceAll("'", "'\\''")}'`;
}

function asCurl(
  [method = "", socket = "", path = ""]: readonly string[],
  hasBody: boolean,
): string[] {
  return [
    ...[
      "curl",
      "--fail-with-body",
      "--unix-socket",
      socket,
      "--request",
      method,
    ],
    ...hasBody ? ["--json", "@-"] : [],
    `http://localhost${path}`,
  ];
}

/** A step as it would be typed into a shell, for reading and copying. No shell runs it. */
export function shellLine(
  { argv: words, stdin, runAs, file }: ShownCommand,
): string {
  // No command stands for a file step, whose diff is shown beside this.
  if (file) {
    return `# ${file.change} ${quote(file.path)}${
      runAs ? ` as ${quote(runAs)}` : ""
    }`;
  }
  const argv = isRequest(words) ? asCurl(words, stdin !== undefined) : words;
  const command = [...runAs ? ["runuser", "-u", runAs, "--"] : [], ...argv].map(
    quote,
  ).join(" ");
  if (stdin === undefined) return command;
  const input = stdin.endsWith("\n")
    ? ["%s\\n", ...stdin.slice(0, -1).split("\n")]
    : ["%s", stdin];
  return `printf ${input.map(quote).join(" ")} | ${command}`;
}
