import { posix } from "node:path";
import {
  type Param,
  takesList,
} from "../../../plugins/sdk/manifest_command.ts";
import type { Params } from "../../../plugins/sdk/system.ts";
import { withinTime } from "../../limits/time_limit.ts";

const MAX_CHARS = 65_536;
const PATTERN_MS = 250;
/** Wide enough for whatever is already in an account file, such as `ann@corp` or `pc01$`. */
const ACCOUNT_NAME = /^(?![-+\s]|\.\.?$)[^:,/\p{Cc}]{1,256}$/u;
const UNIT_NAME = /^(?!-[^.])[\w:.@\\-]{1,255}$/;

function isUnder(path: string, folder: string): boolean {
  return path === posix.normalize(path) && !/\/$|\p{Cc}/u.test(path) &&
    path.startsWith(folder.replace(/\/?$/, "/"));
}

/** A manifest's pattern must not be able to hang the broker. */
function matches(pattern: string, text: string): boolean {
  try {
    return withinTime(
      PATTERN_MS,
      () => new RegExp(`^(?:${pattern})$`, "u").test(text),
    );
  } catch {
    return false;
  }
}

function faultOfText(param: Param, text: string): string | undefined {
  if (text.includes("\0") || !text.isWellFormed()) {
    return "holds a character that is not text";
  }
  if (text.length > MAX_CHARS) return "is too long";
  switch (param.type) {
    case "user":
    case "group":
      return ACCOUNT_NAME.test(text)
        ? undefined
        : `is not a ${param.type} name`;
    case "unit":
      return UNIT_NAME.test(text) ? undefined : "is not a unit name";
    case "path":
      return isUnder(text, param.under)
        ? undefined
        : `is not a plain path under ${param.under}`;
    case "integer": {
      const fits = /^(0|-?[1-9]\d*)$/.test(text) && +text >= param.min &&
        +text <= param.max;
      return fits
        ? undefined
        : `is not an integer from ${param.min} to ${param.max}`;
    }
    case "choice":
      return param.choices.includes(text)
        ? undefined
        : `is none of ${param.choices.join(", ")}`;
    case "text":
      return matches(param.pattern, text)
        ? undefined
        : `does not match ${param.pattern}`;
    case "secret":
      // A line break would start a second record on standard input.
      return /^[^\r\n]+$/.test(text)
        ? undefined
        : "is empty or holds a line break";
  }
}

/** A value as a list of strings: empty if it is absent. */
export function partsOf(value: Params[string]): readonly string[] {
  return value === undefined
    ? []
    : typeof value === "object"
    ? value
    : [String(value)];
}

/** Why a value does not fit its parameter, if it does not. The value is never quoted. */
export function faultOf(
  param: Param,
  value: Params[string],
): string | undefined {
  if (value === undefined) return param.optional ? undefined : "is missing";
  const isList = takesList(param);
  if (isList !== Array.isArray(value)) {
    return isList ? "is not a list" : "is a list";
  }
  return partsOf(value).map((text) => faultOfText(param, text)).find(Boolean);
}
