import { Buffer } from "node:buffer";
import {
  PLACEHOLDER,
  repeats,
  type Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Program } from "../programs/execute.ts";
import { faultOf, partsOf } from "./param_value.ts";
import { typeOf } from "./param_types.ts";
import type { Target } from "../target/target.ts";
import type { Params } from "../../shared/messages/values.ts";

export const MASK = "********";
/** Linux starts no program with a longer argument. */
const MAX_ARGUMENT_BYTES = 131_071;

export interface FillOptions {
  readonly name: string;
  readonly params: Params;
  readonly target: Target;
  /** Gives what stands in a secret's place; the mask unless set. */
  readonly reveal?: (secret: string, hashed: boolean) => string;
}

/**
 * Checks values against a manifest's template, and makes the program that they stand for. For a
 * request, the words are its method, its socket and its path.
 */
export function fillTemplate(
  template: Template,
  options: FillOptions,
): Program {
  const { name, target, reveal = () => MASK } = options;
  const values = new Map(
    Object.entries(options.params).filter(([, v]) => v !== undefined),
  );
  const refuse = (param: string, fault: string): never => {
    throw new Problem(
      "invalid",
      `Cannot run ${name}: its parameter ${param} ${fault}`,
    );
  };
  for (const key of values.keys()) {
    if (!Object.hasOwn(template.params, key)) refuse(key, "is unknown");
  }
  for (const [key, param] of Object.entries(template.params)) {
    const fault = faultOf(param, values.get(key));
    if (fault) refuse(key, fault);
  }

  const fill = (text: string, from = values): string =>
    text.replace(PLACEHOLDER, (_, key: string, hash?: string) => {
      if (key === "root") return target.prefix;
      const value = partsOf(from.get(key)).join(",");
      return typeOf(template.params[key])?.isSecret
        ? reveal(value, !!hash)
        : value;
    });

  const fillArgument = (
    text: string,
    { from, afterOptions }: { from: typeof values; afterOptions: boolean },
  ): string => {
    for (
      const { 0: placeholder, 1: key = "", index } of text.matchAll(PLACEHOLDER)
    ) {
      const { dash } = typeOf(template.params[key]) ?? {};
      const mayStartWithDash = key === "root" || dash === "anywhere" ||
        (dash === "afterOptions" && afterOptions);
      if (mayStartWithDash) continue;
      const before = fill(text.slice(0, index), from);
      const through = before + fill(placeholder, from);
      if (/^-*$/.test(before) && through.startsWith("-")) {
        refuse(key, "would be read as an option");
      }
    }
    const argument = fill(text, from);
    if (Buffer.byteLength(argument) > MAX_ARGUMENT_BYTES) {
      throw new Problem(
        "invalid",
        `Cannot run ${name}: its argument ${text} would be longer than ${MAX_ARGUMENT_BYTES} bytes, ` +
          "which is all that Linux allows; stdin or a file takes more",
      );
    }
    return argument;
  };

  /** The values for each time that an argument appears. */
  const turnsOf = (text: string): (typeof values)[] => {
    const key = [...text.matchAll(PLACEHOLDER)].map(([, key = ""]) => key)
      .find((key) => repeats(template.params[key]));
    return key === undefined
      ? [values]
      : partsOf(values.get(key)).map((one) => new Map(values).set(key, one));
  };

  const isGiven = (text: string): boolean =>
    [...text.matchAll(PLACEHOLDER)].every(([, key = ""]) =>
      key === "root" || values.has(key)
    );

  const { program, args, stdin } = target.aim(template, name);
  if (template.request) {
    const { method, socket, path } = template.request;
    const filled = path.replace(PLACEHOLDER, (placeholder, key: string) => {
      const value = fill(placeholder);
      if (value === "." || value === "..") {
        refuse(key, "would lead to another path");
      }
      return encodeURIComponent(value);
    });
    return {
      argv: [method, socket, filled],
      stdin: stdin === undefined ? undefined : fill(stdin),
    };
  }
  const kept = args.map((group) => [group].flat()).filter((group) =>
    group.every(isGiven)
  ).flat();
  const filled = kept.flatMap((text, index) => {
    const afterOptions = kept.slice(0, index).includes("--");
    return turnsOf(text).map((from) =>
      fillArgument(text, { from, afterOptions })
    );
  });
  return {
    argv: [program, ...filled],
    stdin: stdin === undefined ? undefined : fill(stdin),
  };
}

/** The secrets among a call's values. */
export function secretsOf(template: Template, params: Params): string[] {
  return Object.entries(template.params)
    .flatMap(([key, param]) =>
      typeOf(param).isSecret ? partsOf(params[key]) : []
    );
}
