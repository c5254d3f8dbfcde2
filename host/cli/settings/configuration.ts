// The configuration file: a line `key = value` for any flag of `serve`.
import { dirname, resolve } from "node:path";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { decodeText } from "../../../resources/decode_text.ts";
import { parseListen, parsePublicUrl } from "./listen_address.ts";
import {
  type Command,
  type Flags,
  folderOf,
  readNamedFile,
} from "../console/command.ts";
import { SERVE_FLAGS } from "./serve_flags.ts";
import { parseKeepLog } from "./keep_log.ts";
import { parseSecondFactor, parseSessionLifetime } from "./sign_in_flags.ts";

const KEYS: Flags = SERVE_FLAGS;
const SWITCHES = new Map([
  ["yes", true],
  ["true", true],
  ["on", true],
  ["1", true],
  ["no", false],
  ["false", false],
  ["off", false],
  ["0", false],
]);

/** Straight quotes of either kind, and those that a word processor puts in their place. */
const QUOTED = /^(?:"([^"]*)"|'([^']*)'|[“„]([^“”]*)[“”]|‘([^‘’]*)’)$/;

/** What other formats allow round a value. Taken as it stands, it would name some other folder. */
const UNQUOTED_SLIPS: readonly (readonly [RegExp, string])[] = [
  [/\s(#|;|\/\/)/, "a comment needs a line of its own"],
  [/^["'“„‘]|["”]$/, "a quotation mark has no partner at the other end"],
  [/^[=>]/, "one = stands between the key and the value"],
  [/[;,\\]$/, "nothing ends a line or continues it; remove the last character"],
];
const SLIPS: typeof UNQUOTED_SLIPS = [
  [/^~|^\$[{A-Z]|\$\{/, "~ and variables are not expanded; write it in full"],
  [
    /\uFFFD/,
    "the value has a byte that is no character; save the file as UTF-8",
  ],
  [/[\p{Cc}\u200B\u2060\uFEFF]/u, "the value has an invisible character"],
];

/** What the flag's own check would find later, found while the line is still known. */
const CHECKS: Readonly<Record<string, (value: string) => unknown>> = {
  "listen": (value) => parseListen(value, false),
  "public-url": parsePublicUrl,
  "keep-log": parseKeepLog,
  "second-factor": parseSecondFactor,
  "session-lifetime": parseSessionLifetime,
  "root": (value) => folderOf("root", value),
  "dev": (value) => folderOf("dev", value),
};

type Values = Record<string, string | string[] | boolean>;

function valueOf(key: string, text: string, folder: string): string | boolean {
  const kind = KEYS[key]?.value;
  const value = QUOTED.exec(text)?.slice(1).join("") ?? text;
  if (!value) throw new Error(`${key} has no value`);
  const slips = value === text ? [...UNQUOTED_SLIPS, ...SLIPS] : SLIPS;
  const slip = slips.find(([pattern]) => pattern.test(value));
  if (slip) throw new Error(`${key}: ${slip[1]}`);
  if (kind) return /^(DIR|FILE)$/.test(kind) ? resolve(folder, value) : value;
  const isOn = SWITCHES.get(value.toLowerCase());
  if (isOn === undefined) {
    throw new Error(`${key} takes yes or no, not ${value}`);
  }
  return isOn;
}

interface Reading extends Pick<Command, "skipsFaultyLines"> {
  readonly wanted: readonly string[];
}

/**
 * The values of the `wanted` keys, with paths taken from the file's own folder. Every line must be
 * well formed, but a value that is not wanted is not tried out.
 */
export function parseConfiguration(
  text: string,
  { file, wanted, skipsFaultyLines }: Reading & { file: string },
): Values {
  const values: Values = {};
  const firstLines = new Map<string, number>();
  function take(line: string, number: number): void {
    const [, key = "", rest = ""] = /^([^\s=:]*)\s*(.*)$/s.exec(line) ?? [];
    if (!Object.hasOwn(KEYS, key)) {
      const known = Object.keys(KEYS).join(", ");
      throw new Error(`there is no key ${key || line}; the keys are ${known}`);
    }
    if (!rest.startsWith("=")) throw new Error(`write ${key} = VALUE`);
    const isList = KEYS[key]?.repeatable;
    const first = firstLines.getOrInsert(key, number);
    if (first !== number && !isList) {
      throw new Error(`${key} is already set on line ${first}`);
    }
    const value = valueOf(key, rest.slice(1).trim(), dirname(file));
    if (!wanted.includes(key)) return;
    CHECKS[key]?.(`${value}`);
    values[key] = isList
      ? [values[key] ?? [], value].flat().map(String)
      : value;
  }
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    try {
      if (/^\s*[^\s#;]/.test(line)) take(line.trim(), index + 1);
    } catch (error) {
      const fault = Problem.from(error).message.replace(/^--/, "");
      const sentence = `${file}:${index + 1}: ${fault}`;
      if (!skipsFaultyLines) throw new Problem("invalid", sentence);
      console.error("%s", sentence);
    }
  }
  return values;
}

function readConfiguration(file: string, reading: Reading): Values {
  const bytes = readNamedFile(file);
  const values = parseConfiguration(decodeText(bytes), {
    file: resolve(file),
    ...reading,
  });
  // No file says which code page it is in, and a wrong guess names another folder.
  const asUtf8 = new TextDecoder().decode(bytes);
  if (!asUtf8.includes("\uFFFD") || bytes.includes(0)) return values;
  for (const [key, value] of Object.entries(values)) {
    const beyondAscii = `${value}`.replaceAll(dirname(resolve(file)), "")
      .match(/\P{ASCII}/gu) ?? [];
    if (beyondAscii.every((letter) => asUtf8.includes(letter))) continue;
    console.error(
      "%s",
      `${file} is not UTF-8, so ${key} was read as windows-1252: ${value}`,
    );
  }
  return values;
}

/** Gives `--config` to a command that works on a server's state. A flag beats the file. */
export function configured(command: Command): Command {
  if (!command.flags.state || command.ignoresConfiguration) return command;
  const config = {
    value: "FILE",
    help: "The configuration file; $TICKBIRD_CONFIG unless set",
  };
  return {
    ...command,
    flags: { ...command.flags, config },
    run(given, args) {
      const file = `${given.config ?? Deno.env.get("TICKBIRD_CONFIG") ?? ""}`;
      const wanted = Object.keys(command.flags).filter((key) =>
        !(key in given)
      );
      const values = file
        ? readConfiguration(file, { ...command, wanted })
        : {};
      return command.run({ ...values, ...given } as typeof given, args);
    },
  };
}
