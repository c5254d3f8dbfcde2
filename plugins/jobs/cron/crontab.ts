// Reads and edits the text of a crontab. An edit touches nothing but its own line.
import { decodeCommand, encodeCommand } from "./command.ts";

/** What makes a job's line a comment that can still be told from other comments. */
const PAUSED = "#paused: ";
const VARIABLE = /^[ \t]*([^\s=#]+)[ \t]*=[ \t]*(.*?)\s*$/s;
const SCHEDULE = String.raw`@[^ \t]*|[^ \t@][^ \t]*(?:[ \t]+[^ \t]+){4}`;
const USER_LINE = new RegExp(
  String.raw`^([ \t]*)(${SCHEDULE})([ \t]+)()()([^ \t].*)$`,
  "s",
);
const SYSTEM_LINE = new RegExp(
  String.raw`^([ \t]*)(${SCHEDULE})([ \t]+)([^ \t]+)([ \t]+)([^ \t].*)$`,
  "s",
);

export interface JobFields {
  /** Empty if the line does not have the parts of a job. Then `command` is the whole line. */
  readonly schedule: string;
  /** Empty in a user's own crontab, which has no such column. */
  readonly user: string;
  readonly command: string;
}

export interface Job extends JobFields {
  /** It comes from the job's content, so it survives a pause and changes to other lines. */
  readonly id: string;
  /** Counted from 0. */
  readonly line: number;
  readonly isPaused: boolean;
  /** The command's standard input as it is written, with the `%` that starts it. */
  readonly input: string;
  /** What the lines above it have set. */
  readonly variables: ReadonlyMap<string, string>;
}

/** The system's crontabs have a column for the user. */
export interface Crontab {
  readonly text: string;
  readonly hasUsers: boolean;
}

function hashOf(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return BigInt.asUintN(32, hash ^ (hash >> 32n)).toString(16).padStart(8, "0");
}

export function variableIn(line: string): [string, string] | undefined {
  const [, name, value = ""] = VARIABLE.exec(line) ?? [];
  return name ? [name, value.replace(/^(["'])(.*)\1$/s, "$2")] : undefined;
}

const oneBlank = (text: string): string => text.replace(/[ \t]+/g, " ");
const unpaused = (line: string): string =>
  line.startsWith(PAUSED) ? line.slice(PAUSED.length) : line;
/** The indent, schedule, gap, user, gap and command, which together are the whole line. */
const partsOf = (line: string, hasUsers: boolean): string[] | undefined =>
  (hasUsers ? SYSTEM_LINE : USER_LINE).exec(line)?.slice(1);

/** Every line that is not blank, a comment or a variable, whether or not it is a sound job. */
export function jobsIn({ text, hasUsers }: Crontab): Job[] {
  const jobs: Job[] = [];
  const seen = new Map<string, number>();
  let variables = new Map<string, string>();
  for (const [line, whole] of text.split("\n").entries()) {
    const body = unpaused(whole);
    const isPaused = body !== whole;
    if (/^[ \t]*(#|$)/.test(body)) continue;
    const variable = variableIn(body);
    if (variable && !isPaused) variables = new Map(variables).set(...variable);
    const parts = partsOf(body, hasUsers);
    if (variable || (isPaused && !parts)) continue;
    const [, schedule = "", , user = "", , written = body] = parts ?? [];
    const hash = hashOf([oneBlank(schedule), user, written].join("\n"));
    const count = (seen.get(hash) ?? 0) + 1;
    seen.set(hash, count);
    jobs.push({
      id: count > 1 ? `${hash}-${count}` : hash,
      schedule: oneBlank(schedule),
      ...{ line, isPaused, user, variables },
      ...decodeCommand(written),
    });
  }
  return jobs;
}

function lineFor(
  { schedule, user, command }: JobFields,
  hasUsers: boolean,
): string {
  return [schedule, ...hasUsers ? [user] : [], encodeCommand(command)].join(
    " ",
  );
}

/** Cron passes over a file whose last line has no line break. */
const ended = (text: string): string =>
  /[^\n]$/.test(text) ? `${text}\n` : text;

export function withJob({ text, hasUsers }: Crontab, job: JobFields): string {
  return `${ended(text)}${lineFor(job, hasUsers)}\n`;
}

/** Gives a job's new line, or undefined to remove it. */
export type Edit = (
  line: string,
  job: Job,
  hasUsers: boolean,
) => string | undefined;

export function edited(
  { text, hasUsers }: Crontab,
  jobs: readonly Job[],
  edit: Edit,
): string {
  return ended(text).split("\n").flatMap((line, index) => {
    const job = jobs.find((job) => job.line === index);
    return job ? edit(line, job, hasUsers) ?? [] : line;
  }).join("\n");
}

export const pause: Edit = (line) => PAUSED + unpaused(line);
export const resume: Edit = unpaused;
export const remove: Edit = () => undefined;

/** The parts that stay the same keep their spelling and their spacing. */
export function changeTo(wanted: JobFields): Edit {
  return (line, job, hasUsers) => {
    const parts = partsOf(unpaused(line), hasUsers);
    if (!parts) return lineFor(wanted, hasUsers);
    if (oneBlank(wanted.schedule) !== job.schedule) parts[1] = wanted.schedule;
    if (hasUsers) parts[3] = wanted.user;
    if (wanted.command !== job.command) {
      parts[5] = encodeCommand(wanted.command) + job.input;
    }
    return (job.isPaused ? PAUSED : "") + parts.join("");
  };
}
