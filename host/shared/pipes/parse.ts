import type { z } from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";

/** Parses a value, or throws an `invalid` Problem that names `subject` and the field at fault. */
export function parse<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  subject: string,
): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const field = issue?.path.join(".") || undefined;
  const where = field ? `${subject}: ${field}` : subject;
  throw new Problem("invalid", `${where}: ${issue?.message}`, { field });
}
