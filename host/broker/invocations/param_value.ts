import {
  type Param,
  takesList,
  type Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { typeOf } from "./param_types.ts";
import type { Params } from "../../shared/messages/values.ts";

const MAX_CHARS = 1_048_576;

function faultOfText(param: Param, text: string): string | undefined {
  if (text.includes("\0") || !text.isWellFormed()) {
    return "holds a character that is not text";
  }
  if (text.length > MAX_CHARS) return `is longer than ${MAX_CHARS} characters`;
  return typeOf(param).fault(text, param);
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

/** Each value of a call, with the parameter that it is for. */
export function valuesOf(
  template: Template,
  params: Params,
): { key: string; param: Param; value: string }[] {
  return Object.entries(template.params).flatMap(([key, param]) =>
    partsOf(params[key]).map((value) => ({ key, param, value }))
  );
}
