// What the system's tools print about sign-ins. Queries run in English and in UTC.

export interface SignIn {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** `terminal` is for a record that does not say which program wrote it. */
  readonly service: "tickbird" | "ssh" | "console" | "terminal";
  readonly address?: string;
  /** The proof, in that service's own word. */
  readonly via?: string;
  readonly terminal?: string;
}

/** The last time that a name changed hands. */
export interface Naming {
  readonly time: number;
  readonly event: "made" | "renamed" | "freed";
}

const LASTLOG_TIME =
  /\w{3} (\w{3}) +(\d+) (\d\d:\d\d:\d\d) ([+-]\d{4}) (\d{4})/;
const ISO_TIME = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:?\d\d/;
/** tmux and screen write an entry for each of their windows, with this in place of a host. */
const WINDOW = /^tmux\(|:S\.\d+$/;

/** A name as a pattern for journalctl that matches nothing else. */
function literal(name: string): string {
  return name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** It is tied to the start of a message, since sshd also logs names that strangers have made up. */
export function signInPattern(name: string): string {
  const user = literal(name);
  return `^(Accepted \\S+ for ${user} from \\S+ port |` +
    `pam_unix\\(login:session\\): session opened for user ${user}[( ])`;
}

export function namingPattern(name: string): string {
  const user = literal(name);
  return `^(new user: name=${user},|delete user '${user}'$|` +
    `change user name ('${user}' to '.*'|'.*' to '${user}')$)`;
}

function entryIn(
  output: string,
): { time: number; message: string } | undefined {
  if (!output.startsWith("{")) return undefined;
  const { __REALTIME_TIMESTAMP: micros, MESSAGE } = JSON.parse(
    output.split("\n")[0] ?? "",
  );
  // The journal gives a message that is not plain text as a list of bytes.
  const message = Array.isArray(MESSAGE)
    ? new TextDecoder().decode(Uint8Array.from(MESSAGE))
    : `${MESSAGE}`;
  return { time: Math.floor(micros / 1000), message };
}

/** Reads the entry that `signInPattern` found. */
export function signInInJournal(output: string): SignIn | undefined {
  const entry = entryIn(output);
  if (!entry) return undefined;
  const { time, message } = entry;
  const [, via, address] =
    /^Accepted ([^\s/]+)\S* for .*? from (\S+) port /.exec(message) ?? [];
  return via
    ? { time, service: "ssh", address, via }
    : { time, service: "console" };
}

/** Reads the entry that `namingPattern` found. */
export function namingInJournal(
  output: string,
  name: string,
): Naming | undefined {
  const entry = entryIn(output);
  if (!entry) return undefined;
  const { time, message } = entry;
  if (message.startsWith("new user")) return { time, event: "made" };
  return {
    time,
    event: message.endsWith(` to '${name}'`) ? "renamed" : "freed",
  };
}

/** `before` is what stands between the name and the time: a terminal, and a host if there is one. */
function onTerminal(before: string, time: number): SignIn | undefined {
  const [terminal, address] = before.trim().split(/\s+/);
  if (!(time > 0) || WINDOW.test(address ?? "")) return undefined;
  // lastlog2 has what PAM was told, and sshd gives PAM this word in place of a terminal.
  if (terminal === "ssh") return { time, service: "ssh", address };
  return {
    time,
    service: "terminal",
    terminal: terminal || undefined,
    address,
  };
}

/** Reads what lastlog or lastlog2 printed for one user. The first column may cut a long name short. */
export function signInInLastlog(output: string): SignIn | undefined {
  const row = (output.split("\n")[1] ?? "").replace(/^\S+/, "");
  const match = LASTLOG_TIME.exec(row);
  if (!match) return undefined;
  const [, month, day, clock, zone, year] = match;
  const time = Date.parse(`${day} ${month} ${year} ${clock} ${zone}`);
  return onTerminal(row.slice(0, match.index), time);
}

/** Reads what `last` printed, from wtmp or wtmpdb. It also lists a terminal of that name, and each boot. */
export function signInInLast(output: string, name: string): SignIn | undefined {
  for (const line of output.split("\n")) {
    const row = line.startsWith(`${name} `) ? line.slice(name.length) : "";
    const match = ISO_TIME.exec(row);
    if (!match || /^ +(system (boot|down)|begins|\(to lvl)/.test(row)) continue;
    const signIn = onTerminal(row.slice(0, match.index), Date.parse(match[0]));
    if (signIn) return signIn;
  }
  return undefined;
}
