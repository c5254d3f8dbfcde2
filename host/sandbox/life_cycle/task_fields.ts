import * as z from "zod";
import type { ResourceStack } from "../../../resources/mod.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { humanize } from "../../shared/basics/names.ts";
import { own } from "../../shared/basics/own.ts";

export type Values = Record<string, unknown>;

/** The JSON Schema of one field, with the marks that `field` adds. */
export interface FieldSchema {
  readonly type?: string;
  readonly format?: string;
  readonly enum?: readonly unknown[];
  readonly default?: unknown;
  readonly input?: "password" | "multiline" | "item" | "file";
  readonly category?: string;
  readonly characters?: string;
}

export function jsonSchemaOf(schema: z.ZodType): Values {
  return z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
}

const described = new WeakMap<z.ZodType, FieldSchema>();

/** What to do to a list as it then stands, in place of a whole list that may be stale. */
const ListChange = z.strictObject({
  add: z.array(z.string()).default([]),
  remove: z.array(z.string()).default([]),
});

/** Forms, command lines and SysAdm clients all send text where a schema wants something else. */
function coerce(value: unknown, { type }: FieldSchema): unknown {
  if (value === null) return undefined;
  if (typeof value !== "string") return value;
  const isNumber = type === "number" || type === "integer";
  if (isNumber && /^\s*-?\d+(\.\d+)?\s*$/.test(value)) return Number(value);
  if (type === "boolean" && /^(true|false)$/.test(value)) {
    return value === "true";
  }
  return type === "array"
    ? value.split(",").map((part) => part.trim()).filter(Boolean)
    : value;
}

/** A set of typed fields, with their labels and error messages in one language. */
export class TaskFields {
  readonly #shape: Readonly<Record<string, z.ZodType>>;
  readonly #resources: ResourceStack;

  constructor(
    shape: Readonly<Record<string, z.ZodType>>,
    resources: ResourceStack,
  ) {
    this.#shape = shape;
    this.#resources = resources;
  }

  get names(): string[] {
    return Object.keys(this.#shape);
  }

  has(name: string): boolean {
    return Object.hasOwn(this.#shape, name);
  }

  schemaOf(name: string): FieldSchema {
    return described.getOrInsertComputed(this.#typeOf(name), jsonSchemaOf);
  }

  isRequired(name: string): boolean {
    return !this.#typeOf(name).safeParse(undefined).success;
  }

  labelOf(name: string): string {
    return this.#resources.getString(`Field.${name}.label`, humanize(name));
  }

  /** The value as the schema takes it. An empty input counts as none, unless it is a valid value. */
  normalize(name: string, value: unknown): unknown {
    const coerced = coerce(value, this.schemaOf(name));
    return coerced === "" && !this.#typeOf(name).safeParse("").success
      ? undefined
      : coerced;
  }

  /** The value itself or, for `{add, remove}` in a list's field, the changed `prefilled` list. */
  resolve(name: string, value: unknown, prefilled: unknown): unknown {
    const schema = this.schemaOf(name);
    const change = schema.type === "array" && ListChange.safeParse(value).data;
    if (!change) return value;
    const list = coerce(prefilled ?? schema.default, schema);
    return [...new Set([...Array.isArray(list) ? list : [], ...change.add])]
      .filter((entry) => !change.remove.includes(entry));
  }

  /** The parsed value, or the Problem with it. */
  parse(name: string, value: unknown): unknown {
    const result = this.#typeOf(name).safeParse(value, this.wording(name));
    return result.success ? result.data : this.problemOf(result.error, name);
  }

  /** Parse options that put zod's own complaints into the person's language. */
  wording(name?: string): z.core.ParseContext<z.core.$ZodIssue> {
    return {
      error: (issue) =>
        this.#word(issue, name ?? String(issue.path?.[0] ?? "")),
    };
  }

  /** A schema's own message is taken as a resource key where there is one. */
  problemOf({ issues: [issue] }: z.ZodError, name?: string): Problem {
    const message = issue?.message ?? "";
    const field = name ?? issue?.path[0]?.toString();
    return new Problem("invalid", this.#resources.getString(message, message), {
      field,
    });
  }

  #typeOf(name: string): z.ZodType {
    const type = own(this.#shape, name);
    if (type) return type;
    const sentence = `There is no field ${name}; the fields are ${
      this.names.join(", ") || "none"
    }`;
    throw new Problem("invalid", sentence, { field: name });
  }

  #word(issue: z.core.$ZodRawIssue, name: string): string {
    const say = (key: string, detail?: unknown): string =>
      this.#resources.format(`Verify.${key}`, this.labelOf(name), detail);
    if (issue.input === undefined) return say("required");
    switch (issue.code) {
      case "too_small":
        return say(`tooSmall.${sizeOf(issue.origin)}`, issue.minimum);
      case "too_big":
        return say(`tooBig.${sizeOf(issue.origin)}`, issue.maximum);
      case "invalid_value":
        return say("choice", issue.values.join(", "));
      case "invalid_format":
        return say(issue.format === "date" ? "date" : "format");
      case "invalid_type":
        return say(
          this.#resources.has(`Verify.type.${issue.expected}`)
            ? `type.${issue.expected}`
            : "format",
        );
      default:
        return say("format");
    }
  }
}

function sizeOf(origin: string): string {
  return origin === "string" || origin === "array" ? origin : "number";
}
