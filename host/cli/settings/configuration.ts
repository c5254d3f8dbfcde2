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

const KEYS: Flags = SERVE_FLAGS;
const SWITCHES = new Map([
  ["yes", true],
  ["true", true],
  ["no", false],
  ["false", false],
]);

/** What the flag's own check would find later, found while the line is still known. */
const CHECKS: Readonly<Record<string, (value: string) => unknown>> = {
  "listen": (value) => parseListen(value, false),
  "public-url": parsePublicUrl,
  "keep-log": parseKeepLog,
  "root": (value) => folderOf("root", value),
  "dev": (value) => folderOf("dev", value),
};

type Values = Record<string, string | string[] | boolean>;

function valueOf(key: string, text: string, folder: string): string | boolean {
  const kind = KEYS[key]?.value;
  const value = /^"(.*)"$/.exec(text)?.[1] ?? text;
  if (!value) throw new Error(`${key} has no value`);
  if (/\s#/.test(text) && value === text) {
    throw new Error(`${key}: a comment needs a line of its own`);
  }
  if (kind) return /^(DIR|FILE)$/.test(kind) ? resolve(folder, value) : value;
  const isOn = SWITCHES.get(value.toLowerCase());
  if (isOn === undefined) {
    throw new Error(`${key} takes yes or no, not ${value}`);
  }
  return isOn;
}

/**
 * The values of the `wanted` keys, with paths taken from the file's own folder. Every line must be
 * well formed, but a value that is not wanted is not tried out.
 */
export function parseConfiguration(
  text: string,
  { file, wanted }: { file: string; wanted: readonly string[] },
): Values {
  const values: Values = {};
  const firstLines = new Map<string, number>();
  function take(line: string, number: number): void {
    const [, key = "", rest = ""] = /^([^\s=]*)\s*(.*)$/s.exec(line) ?? [];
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
  for (const [index, line] of text.split("\n").entries()) {
    try {
      if (/^\s*[^\s#]/.test(line)) take(line.trim(), index + 1);
    } catch (error) {
      const fault = Problem.from(error).message.replace(/^--/, "");
      throw new Problem("invalid", `${file}:${index + 1}: ${fault}`);
    }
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
        ? parseConfiguration(decodeText(readNamedFile(file)), {
          file: resolve(file),
          wanted,
        })
        : {};
      return command.run({ ...values, ...given } as typeof given, args);
    },
  };
}
