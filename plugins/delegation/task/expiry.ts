// The field that says when a grant expires. The broker reads it, when the plan runs.
import { type System, type UserContext, z } from "@tickbird/sdk";

const UNCLEAR = "Error.expiry.unclear";

export const Expiry = z.string().trim().max(40)
  .regex(/^\w[\w :.+-]*$/, UNCLEAR).optional();

export async function checkExpiry(
  { query, resources }: System & UserContext,
  expires: string | undefined,
): Promise<string | undefined> {
  if (!expires) return undefined;
  const { exitCode, stdout } = await query("readExpiry", { expires });
  if (exitCode !== 0) return resources.getString(UNCLEAR);
  return JSON.parse(stdout).hasPassed
    ? resources.getString("Error.expiry.passed")
    : undefined;
}

/** The moment in ISO form, as a grant has it, or nothing if there is no expiry. */
export async function momentOf(
  { query }: System,
  expires: string | undefined,
): Promise<string | undefined> {
  return expires &&
    JSON.parse((await query("readExpiry", { expires })).stdout).expires;
}
