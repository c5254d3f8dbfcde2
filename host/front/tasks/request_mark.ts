// Tells a retry from another request that reuses its requestId, without storing what was asked.
import { createHash, createHmac, randomUUID } from "node:crypto";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { own } from "../../shared/basics/own.ts";
import type { RequestMark } from "../../shared/messages/run.ts";
import type { TaskInput } from "./task_request.ts";
import type { TaskResources } from "../views/task_resources.ts";

/** It is never stored, so nobody can test guesses at a secret against the state file. */
const KEY = randomUUID();
const KEY_NAME = randomUUID().slice(0, 8);

/** A replacer that gives equal requests equal JSON. */
function canonical(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return `${value}`;
  return value && typeof value === "object" && !Array.isArray(value)
    ? Object.fromEntries(
      Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1),
    )
    : value;
}

export async function markOf(
  { plugin, shortName }: TaskResources,
  { operands, presets, data }: TaskInput,
): Promise<RequestMark> {
  const { properties } = await plugin.sandbox.call("taskSchema", {
    task: shortName,
  }) as { properties?: Record<string, { input?: string }> };
  const { secret = [], plain = [] } = Object.groupBy(
    Object.entries({ ...presets, ...data }),
    ([name]) =>
      ["password", "file"].includes(own(properties, name)?.input ?? "")
        ? "secret"
        : "plain",
  );
  const asked = [operands, Object.fromEntries(plain)];
  return {
    plain: createHash("sha256").update(JSON.stringify(asked, canonical))
      .digest("base64"),
    secrets: Object.fromEntries(secret.map(([name, value]) => [
      `${KEY_NAME} ${name}`,
      createHmac("sha256", KEY).update(
        JSON.stringify([asked, value], canonical),
      )
        .digest("base64"),
    ])),
  };
}

/** A secret is compared only if both have it, and the server has not restarted in between. */
export function isSameRequest(
  first: RequestMark | undefined,
  again: RequestMark | undefined,
): boolean {
  if (!first || !again) return true;
  return first.plain === again.plain &&
    Object.entries(again.secrets).every(([name, hash]) =>
      (own(first.secrets, name) ?? hash) === hash
    );
}

export function reusedRequestId(requestId: string | undefined): Problem {
  const sentence = `The requestId ${requestId} was used for another request`;
  return new Problem("conflict", sentence, { field: "requestId" });
}
