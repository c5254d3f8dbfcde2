// The API keys and tokens that go on working after a new password, unless they are revoked with it.
import { oncePerRequest, type OperandContext, z } from "@tickbird/sdk";
import { lookUpUser } from "../system/look_up.ts";
import { userOf } from "./operands.ts";

const ApiKey = z.object({
  fingerprint: z.string(),
  user: z.string(),
  nickname: z.string(),
});
type ApiKey = z.infer<typeof ApiKey>;

/** Under `--root` the name service is not asked, and the accounts are not those who sign in. */
export const signsInHere = oncePerRequest(
  async (context: OperandContext): Promise<boolean> =>
    !!await lookUpUser(context, (await userOf(context)).name),
);

/** A delegate may set a password, but may not even learn whether that account has keys. */
export function maySeeApiKeys({ user, operands }: OperandContext): boolean {
  return user.isAdministrator || operands[0]?.selector === user.name;
}

/** The operand's keys and tokens, as far as this person may see them. */
export const apiKeysOf = oncePerRequest(
  async (context: OperandContext): Promise<ApiKey[]> => {
    if (!maySeeApiKeys(context) || !await signsInHere(context)) return [];
    const { name } = await userOf(context);
    const { stdout } = await context.query("listApiKeys");
    return z.array(ApiKey).parse(JSON.parse(stdout))
      .filter(({ user }) => user === name);
  },
);

/** Their names, for a person. */
export function namesOfKeys(keys: readonly ApiKey[]): string {
  return keys.map(({ nickname, fingerprint }) =>
    nickname || fingerprint.slice(0, 12)
  )
    .sort().join(", ");
}
