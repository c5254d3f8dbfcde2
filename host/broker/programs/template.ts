import {
  type Invocation,
  PLACEHOLDER,
  repeats,
  type Template,
} from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { Params } from "../../../plugins/sdk/system.ts";
import { isBuiltIn } from "../../wire/built_in.ts";
import type { Program } from "./execute.ts";
import { faultOf, partsOf } from "./param_value.ts";

export const MASK = "********";

export interface FillOptions {
  readonly name: string;
  readonly params: Params;
  /** The tree that `--root` names. */
  readonly root?: string;
  /** Gives what stands in a secret's place; the mask unless set. */
  readonly reveal?: (secret: string, hashed: boolean) => string;
}

function aim(template: Template, { name, root }: FillOptions): Invocation {
  const { underRoot } = template;
  if (root === undefined || isBuiltIn(template.program)) {
    return template;
  }
  if (!underRoot) {
    const sentence =
      `${name} works only on the real machine, and this server administers ${root}`;
    throw new Problem("unavailable", sentence, {
      phrase: ["realMachineOnly", name],
    });
  }
  if (!Array.isArray(underRoot)) return underRoot;
  return { ...template, args: [...underRoot, ...template.args] };
}

/** Checks values against a manifest's template, and makes the program that they stand for. */
export function fillTemplate(
  template: Template,
  options: FillOptions,
): Program {
  const { name, root = "", reveal = () => MASK } = options;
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
      if (key === "root") return root;
      const value = partsOf(from.get(key)).join(",");
      return template.params[key]?.type === "secret"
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
      // The manifest's own choices may be options; no other value may start or name one.
      if (key === "root" || template.params[key]?.type === "choice") continue;
      // The root file system's unit is `-.mount`.
      if (afterOptions && template.params[key]?.type === "unit") continue;
      const before = fill(text.slice(0, index), from);
      const through = before + fill(placeholder, from);
      if (/^-*$/.test(before) && through.startsWith("-")) {
        refuse(key, "would be read as an option");
      }
    }
    return fill(text, from);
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

  const { program, args, stdin } = aim(template, options);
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
    .flatMap(([key, { type }]) =>
      type === "secret" ? partsOf(params[key]) : []
    );
}
