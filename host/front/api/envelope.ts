import { STATUS_CODES } from "node:http";
import * as z from "zod";
import { Problem, STATUS_OF } from "../../../plugins/sdk/problem.ts";
import { decodeJson } from "../../shared/pipes/json.ts";
import { parse } from "../../shared/pipes/parse.ts";
import type { WireProblem } from "../../shared/messages/values.ts";

const MAX_DEPTH = 32;
const MAX_VALUES = 200_000;

const Id = z.union([z.string(), z.number()]);
/** An id as it is read. JSON Schema has no word for a bigint, which is a number on the wire. */
const ReadId = z.union([Id, z.bigint()]);

/** What a reply repeats from its request. */
export const Address = z.object({
  id: ReadId.catch(""),
  namespace: z.string().catch(""),
}).catch({ id: "", namespace: "" });
export type Address = z.infer<typeof Address>;

const Envelope = z.object({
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

/** Comes before parsing, which makes up to 100 bytes of each byte of `[[[` or `[{},{},`. */
function checkShape(text: string): void {
  let [depth, values, inString] = [0, 1, false];
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') inString = !inString;
    else if (inString) at += char === "\\" ? 1 : 0;
    else if (char === "]" || char === "}") depth--;
    else if (char === "[" || char === "{" || char === ",") {
      if (char !== "," && ++depth > MAX_DEPTH) {
        throw new Problem(
          "invalid",
          `The request nests deeper than ${MAX_DEPTH} levels`,
        );
      }
      if (++values > MAX_VALUES) {
        throw new Problem(
          "tooLarge",
          `A request may hold at most ${MAX_VALUES} values`,
        );
      }
    }
  }
}

/** Reads a client's JSON. The error never quotes the text, which may hold a password. */
export function readJson(text: string): unknown {
  checkShape(text);
  try {
    return decodeJson(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    const position = /at position \d+/.exec(Problem.from(error).message)?.[0];
    throw new Problem(
      "invalid",
      `The request is not valid JSON${position ? ` (${position})` : ""}`,
    );
  }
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
