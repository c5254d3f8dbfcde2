// The settings in effect, each with the lines that it comes from.
import { Problem, type System } from "@tickbird/sdk";
import {
  addsUp,
  commandLineOf,
  type ConfigFiles,
  configFilesOf,
  deciding,
  type Directive,
  MAIN_FILE,
  OPTIONS_FILE,
  readDirectives,
} from "./directives.ts";
import { listeningSocket, portOf, readRunner, type Runner } from "./units.ts";

/** Settings by their keyword in lower case. */
export type Values = ReadonlyMap<string, readonly string[]>;

/** The settings that decide who gets in, with OpenSSH's defaults for where sshd cannot be asked. */
export const MAIN_SETTINGS: Readonly<Record<string, readonly string[]>> = {
  Port: ["22"],
  PasswordAuthentication: ["yes"],
  KbdInteractiveAuthentication: ["yes"],
  PubkeyAuthentication: ["yes"],
  AuthenticationMethods: ["any"],
  PermitRootLogin: ["prohibit-password"],
  AllowUsers: [],
  AllowGroups: [],
  DenyUsers: [],
  DenyGroups: [],
};

export interface Server {
  readonly files: ConfigFiles;
  readonly directives: readonly Directive[];
  readonly commandLine: readonly Directive[];
  readonly runner: Runner;
  /** What sshd says of its files, or else what they say themselves. */
  readonly configured: Values;
  /** The same, with what the command line and the socket override. */
  readonly values: Values;
  /** Why sshd refuses its configuration, if it does. */
  readonly complaint?: string;
}

/** Puts a value into the one spelling that the Task uses. */
export function normal(key: string, words: readonly string[]): string[] {
  if (key === "port") {
    return [...new Set(words.map((word) => `${+word || word}`))];
  }
  if (!/^(permitrootlogin|usepam|\w+authentication)$/.test(key)) {
    return [...words];
  }
  return words.map((word) =>
    word.toLowerCase().replace("without-password", "prohibit-password")
  );
}

export const valueOf = (lines: readonly Directive[]): string[] =>
  normal(lines[0]?.key ?? "", lines.flatMap(({ words }) => words));

/** Takes the output of `sshd -T`, which has a line for each entry of a list. */
function parseDump(output: string): Values {
  const values = new Map<string, string[]>();
  for (const [, name = "", value = ""] of output.matchAll(/^(\w+) (.*)$/gm)) {
    values.getOrInsert(name.toLowerCase(), []).push(value);
  }
  return new Map([...values].map(([key, words]) => [key, normal(key, words)]));
}

function valuesIn(directives: readonly Directive[]): Values {
  const keys = new Set(directives.map(({ key }) => key));
  return new Map([
    ...Object.entries(MAIN_SETTINGS).map(([name, words]) =>
      [name.toLowerCase(), words] as const
    ),
    ...[...keys].map((key) =>
      [key, valueOf(deciding(directives, key))] as const
    )
      .filter(([, words]) => words.length > 0),
  ]);
}

async function askSshd(
  { query }: System,
): Promise<{ dump?: Values; complaint?: string }> {
  try {
    let answer = await query("askSshd");
    // Debian makes this folder only while the service runs.
    if (answer.stderr.includes("Missing privilege separation directory")) {
      answer = await query("askStoppedSshd");
    }
    return answer.exitCode === 0 ? { dump: parseDump(answer.stdout) } : {
      complaint: answer.stderr.trim().split(/\s*\n/).slice(0, 3).join(" "),
    };
  } catch (error) {
    if (Problem.from(error).lacks) return {};
    throw error;
  }
}

export async function readServer(system: System): Promise<Server> {
  const files = configFilesOf(system);
  await files.read(MAIN_FILE).catch((error) => {
    if (Problem.from(error).code !== "notFound") throw error;
    throw new Problem(
      "unavailable",
      `There is no ${MAIN_FILE}. The package openssh-server brings it`,
    );
  });
  const [directives, { dump, complaint }, runner, options] = await Promise.all([
    readDirectives(files),
    askSshd(system),
    readRunner(system),
    system.files.read(OPTIONS_FILE).catch(() => ""),
  ]);
  const commandLine = commandLineOf(options);
  const configured = dump ?? valuesIn(directives);
  const values = new Map(configured);
  for (const { key } of commandLine) {
    const isAdded = addsUp(key) && key !== "port";
    values.set(key, [
      ...valueOf(deciding(commandLine, key)),
      ...isAdded ? configured.get(key) ?? [] : [],
    ]);
  }
  const socket = listeningSocket(runner);
  if (socket) {
    values.set(
      "port",
      normal("port", socket.addresses.flatMap((one) => portOf(one) ?? [])),
    );
  }
  return {
    files,
    directives,
    commandLine,
    runner,
    configured,
    values,
    complaint,
  };
}

/** Where a setting's value comes from. There is no place for a default. */
export function placesOf(
  { directives, commandLine, runner }: Server,
  key: string,
): readonly Pick<Directive, "file" | "line">[] {
  const socket = listeningSocket(runner);
  if (socket && key === "port") return socket.places;
  const given = deciding(commandLine, key);
  const isReplaced = given.length > 0 && (!addsUp(key) || key === "port");
  return isReplaced ? given : [...given, ...deciding(directives, key)];
}
