// Plans that change how their own maker signs in. An unattended browser must not be enough for those.
import { partsOf } from "../invocations/param_value.ts";
import type { ApprovedCall, ApprovedPlan } from "../plans/approved.ts";
import type { BuiltIns } from "../plans/built_ins.ts";
import { requireProof } from "../sessions/proof.ts";
import type { Sessions } from "../sessions/sessions.ts";
import type { SignIn } from "../sessions/sign_in.ts";
import type { Target } from "../target/target.ts";

interface Parts {
  readonly token: string;
  readonly sessions: Sessions;
  readonly signIn: SignIn;
  readonly builtIns: BuiltIns;
  readonly target: Target;
}

function isAbout({ command, call }: ApprovedCall, name: string): boolean {
  return partsOf(call.params[command.item ?? ""])[0] === name;
}

export function setsPasswordOf(name: string, step: ApprovedCall): boolean {
  return !!step.command.confirmWith && isAbout(step, name);
}

/** Checks each present password that the plan holds. Without one, the person must have just proved who they are. */
export async function requireProved(
  { steps }: ApprovedPlan,
  { token, sessions, signIn, builtIns, target }: Parts,
): Promise<void> {
  const actor = await sessions.actor(token);
  let gavePassword = false;
  for (const { command, call } of steps) {
    const [password] = partsOf(call.params[command.confirmWith ?? ""]);
    if (password === undefined) continue;
    await signIn.confirm(token, password);
    gavePassword = true;
  }
  const changesOwn = steps.some((step) => {
    const {
      command: { confirmWith, credential },
      shown: { argv: [program = "", ...args] },
    } = step;
    const builtIn = builtIns.commands.get(program);
    if (builtIn) return builtIn.needsProof?.(actor, args);
    return (credential || (confirmWith && !gavePassword)) &&
      target.sharesAccounts && isAbout(step, actor.rights.name);
  });
  if (changesOwn) requireProof(actor);
}
