import { existsSync } from "node:fs";
import * as z from "zod";
import { Problem } from "../../../plugins/sdk/problem.ts";
import { capture } from "../programs/execute.ts";
import type { Credentials } from "../../shared/messages/sign_in_calls.ts";

/** PAM cuts longer answers short, and a NUL would end one early. */
const MAX_PASSWORD_BYTES = 511;

export interface PamRequest extends Omit<Credentials, "password"> {
  /** Without one, PAM only says whether the account may come in. */
  readonly password?: string;
  readonly service: string;
  readonly address: string;
}

const PamAnswer = z.object({
  verdict: z.enum(["admitted", "changed", "expired", "denied"]),
  username: z.string(),
  /** Why a new password was not taken. */
  complaints: z.array(z.string()),
});
export type PamAnswer = z.infer<typeof PamAnswer>;

function survivesPam(text: string): boolean {
  return text !== "" && !text.includes("\0") && text.isWellFormed() &&
    new TextEncoder().encode(text).length <= MAX_PASSWORD_BYTES;
}

export function pamService(): string {
  return existsSync("/etc/pam.d/tickbird") ? "tickbird" : "login";
}

/** Asks PAM, through the bundled helper at `helper`. */
export async function askPam(
  helper: string,
  request: Omit<PamRequest, "service">,
): Promise<PamAnswer> {
  const { username, password, newPassword } = request;
  if (
    !survivesPam(username) || (password !== undefined && !survivesPam(password))
  ) {
    return { verdict: "denied", username, complaints: [] };
  }
  if (newPassword !== undefined && !survivesPam(newPassword)) {
    const sentence =
      `The new password must be 1 to ${MAX_PASSWORD_BYTES} bytes of text`;
    throw new Problem("invalid", sentence, { field: "newPassword" });
  }
  const service = pamService();
  const { exitCode, stdout, stderr } = await capture({
    argv: [
      "setpriv",
      "--pdeathsig=KILL",
      "env",
      "NO_COLOR=1",
      "DENO_NO_UPDATE_CHECK=1",
      `DENO_DIR=${helper}.cache`,
    ]
      .concat(
        Deno.execPath(),
        "run",
        "--no-config",
        "--no-code-cache",
        "--allow-ffi",
        helper,
      ),
    stdin: JSON.stringify({ ...request, service }) + "\n",
  }, 60);
  if (exitCode !== 0) {
    throw new Problem(
      "unavailable",
      `Cannot check passwords: ${stderr.split("\n")[0]}`,
    );
  }
  return PamAnswer.parse(JSON.parse(stdout.trim().split("\n").at(-1) ?? ""));
}
