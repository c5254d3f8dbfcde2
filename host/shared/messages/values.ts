// Values that more than one connection carries.
import * as z from "zod";
import {
  type Attributes as SdkAttributes,
  isAttribute,
} from "../../../plugins/sdk/item.ts";
import {
  Problem,
  type ProblemCode,
  STATUS_OF,
} from "../../../plugins/sdk/problem.ts";

export const Nothing = z.object({});

export const WireProblem = z.object({
  code: z.enum(Object.keys(STATUS_OF) as ProblemCode[]),
  reason: z.string(),
  field: z.string().optional(),
  phrase: z.array(z.string()).readonly().optional(),
  run: z.string().optional(),
});
export type WireProblem = z.infer<typeof WireProblem>;

export function toWire(error: unknown): WireProblem {
  const { code, message, details } = Problem.from(error);
  return { ...details, code, reason: message };
}

export function fromWire({ code, reason, ...details }: WireProblem): Problem {
  return new Problem(code, reason, details);
}

function isAttributes(attrs: unknown): boolean {
  if (typeof attrs !== "object" || !attrs || Array.isArray(attrs)) return false;
  for (const name in attrs) {
    if (!isAttribute(attrs[name as keyof typeof attrs])) return false;
  }
  return true;
}

/** Checked in place: `z.record` would copy each Item into a form that takes twice the memory. */
export const Attributes = z.custom<SdkAttributes>(
  isAttributes,
  "must hold only strings, finite numbers and booleans",
);

export const Item = z.object({ selector: z.string(), attrs: Attributes });

export const ItemName = z.object({
  category: z.string(),
  selector: z.string(),
});
export type ItemName = z.infer<typeof ItemName>;

/** A Category, or with `parent` an Association. */
export const Source = z.object({
  category: z.string(),
  parent: ItemName.optional(),
});
export type Source = z.infer<typeof Source>;

/** One batch of changes to a Category. */
export const Changes = z.object({
  put: z.array(Item),
  remove: z.array(z.string()),
  attrs: Attributes.optional(),
});
export type Changes = z.infer<typeof Changes>;

export const Params = z.record(
  z.string(),
  z.union([z.string(), z.number(), z.array(z.string()).readonly()]).optional(),
).readonly();
export type Params = z.infer<typeof Params>;

export const QueryResult = z.object({
  exitCode: z.int(),
  stdout: z.string(),
  stderr: z.string(),
});

/** Files by relative path, each in base64. */
export const FileSet = z.record(z.string(), z.string());
export type FileSet = z.infer<typeof FileSet>;
