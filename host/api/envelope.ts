import { STATUS_CODES } from "node:http";
import * as z from "zod";
import { Problem, STATUS_OF } from "../../plugins/sdk/problem.ts";
import { decodeJson } from "../wire/json.ts";
import { parse } from "../wire/parse.ts";
import type { WireProblem } from "../wire/values.ts";

const MAX_DEPTH = 32;

const Id = z.union([z.string(), z.number()]);
/** An id as it is read. JSON Schema has no word for a bigint, which is a number on the wire. */
const ReadId = z.union([Id, z.bigint()]);

/** What a reply repeats from its request. */
export const Address = z.object({
  id: ReadId.catch(""),
  namespace: z.string().catch(""),
}).catch({ id: "", namespace: "" });
export type Address = z.infer<typeof Address>;

export const Envelope = z.object({
  id: ReadId.optional(),
  namespace: z.string(),
  name: z.string(),
  args: z.unknown().optional(),
});

const replyTo = { id: Id, namespace: z.string() };
export const Reply = z.object({
  ...replyTo,
  name: z.literal("response"),
  args: z.unknown(),
});
export const ErrorReply = z.object({
  ...replyTo,
  name: z.literal("error"),
  args: z.object({
    code: z.int().describe("The HTTP status."),
    message: z.string(),
    reason: z.string().describe("A sentence for a person."),
    error: z.string().describe("The reason again, for PC-BSD's client."),
    field: z.string().optional().describe("The argument at fault."),
    run: z.string().optional().describe("The run that failed."),
  }),
});

function isTooDeep(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth > MAX_DEPTH ||
    Object.values(value).some((part) => isTooDeep(part, depth + 1));
}

function tooDeep(): Problem {
  return new Problem(
    "invalid",
    `The request nests deeper than ${MAX_DEPTH} levels`,
  );
}

/** Reads a client's JSON. The error never quotes the text, which may hold a password. */
export function readJson(text: string): unknown {
  let value: unknown;
  try {
    value = decodeJson(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep();
    const position = /at position \d+/.exec(Problem.from(error).message)?.[0];
    throw new Problem(
      "invalid",
      `The request is not valid JSON${position ? ` (${position})` : ""}`,
    );
  }
  if (isTooDeep(value, 1)) throw tooDeep();
  return value;
}

export function readEnvelope(json: unknown): z.infer<typeof Envelope> {
  return parse(Envelope, json, "The request");
}

export function response(
  address: Address,
  args: unknown,
): Address & Omit<z.infer<typeof Reply>, "id"> {
  return { ...address, name: "response", args };
}

export function failure(
  address: Address,
  { code, reason, field, run }: WireProblem,
): Address & Omit<z.infer<typeof ErrorReply>, "id"> {
  const status = STATUS_OF[code];
  return {
    ...address,
    name: "error",
    args: {
      code: status,
      message: STATUS_CODES[status] ?? "",
      reason,
      error: reason,
      field,
      run,
    },
  };
}
