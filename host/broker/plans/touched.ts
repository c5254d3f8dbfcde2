// What the calls of a plan are about: which accounts, and which other things by name.
import type { Command } from "../../../plugins/sdk/manifest_command.ts";
import { Problem } from "../../../plugins/sdk/problem.ts";
import type { CommandCall } from "../../shared/messages/run.ts";
import type { Identified } from "../database/audit.ts";
import { typeOf } from "../invocations/param_types.ts";
import { valuesOf } from "../invocations/param_value.ts";
import { type Lifetimes } from "../target/lifetimes.ts";
import { accountOf, keyOf } from "../identities/name_service.ts";

export interface DeclaredCall {
  readonly call: CommandCall;
  readonly command: Command;
}

/** The accounts that a call names. */
export function accountsIn({ command, call }: DeclaredCall): string[] {
  return valuesOf(command, call.params).flatMap(({ param, value }) => {
    const { account } = typeOf(param);
    return account ? keyOf(account, value) : [];
  });
}

/** The identity of each account that the calls name. */
export async function identify(
  calls: readonly DeclaredCall[],
  lifetimes: Lifetimes,
): Promise<Identified> {
  const identityOf = lifetimes.identifier();
  const identified: Record<string, string | null> = {};
  for (const key of new Set(calls.flatMap(accountsIn))) {
    identified[key] = await identityOf(...accountOf(key));
  }
  return identified;
}

/** Throws if an account that a call is to create exists. */
export function requireNew(
  calls: readonly DeclaredCall[],
  identified: Identified,
): void {
  for (
    const { param, value } of calls.flatMap(({ command, call }) =>
      valuesOf(command, call.params)
    )
  ) {
    if ("new" in param && param.new && identified[keyOf(param.type, value)]) {
      throw new Problem(
        "conflict",
        `The ${param.type} ${value} already exists`,
      );
    }
  }
}

/** Throws if an account that existed then has gone, or its name now means another. */
export function requireSameAccounts(then: Identified, now: Identified): void {
  for (const [key, identity] of Object.entries(then)) {
    if (!identity || !Object.hasOwn(now, key) || now[key] === identity) {
      continue;
    }
    const [kind, name] = accountOf(key);
    throw new Problem(
      "conflict",
      `The ${key} that this run was for has been deleted or renamed since`,
      { phrase: [`notTheSame.${kind}`, name] },
    );
  }
}

/** Whether a value is content to be written, and not the name of something. */
function isContent(
  { stdin = "" }: Command,
  { key, param, value }: ReturnType<typeof valuesOf>[number],
): boolean {
  return param.type === "text" &&
    (stdin.includes(`{${key}}`) || value.includes("\n"));
}

export function carriesContent({ command, call }: DeclaredCall): boolean {
  return valuesOf(command, call.params).some((value) =>
    isContent(command, value)
  );
}

/** The values by which a call says what it acts on. */
export function namesIn({ command, call }: DeclaredCall): string[] {
  return valuesOf(command, call.params)
    .filter((value) =>
      !typeOf(value.param).isSecret && !isContent(command, value)
    )
    .map(({ value }) => value);
}
