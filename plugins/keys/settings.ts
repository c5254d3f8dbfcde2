// SysAdm's `settings` class, which calls keys certificates.
import { type Action, action, Problem, type TaskCall, z } from "@tickbird/sdk";
import { inspectKey, KEYS } from "./category/key.ts";

const FIELDS = { publicKey: "pub_key", operands: "pub_key" };
const PubKey = z.string().min(1).describe("Base64 of a PEM public key.");

const register = action({
  summary:
    "Registers a key for the caller, who must have signed in with a password.",
  input: z.object({
    pub_key: PubKey,
    nickname: z.string().optional(),
    email: z.string().optional(),
  }),
  handle: ({ pub_key, ...details }): TaskCall => ({
    data: { publicKey: pub_key, ...details },
    fields: FIELDS,
  }),
});

const revoke = action({
  summary:
    "Revokes one of the caller's keys or, with full access, one of `user`'s.",
  input: z.object({ pub_key: PubKey, user: z.string().optional() }),
  async handle({ pub_key, user }, context): Promise<TaskCall> {
    const holder = user || context.user.name;
    if (holder !== context.user.name && !context.user.isAdministrator) {
      throw new Problem(
        "forbidden",
        "Revoking another user's key needs full access",
        { field: "user" },
      );
    }
    const { fingerprint } = await inspectKey(context, pub_key).catch(
      (error) => {
        throw new Problem("invalid", Problem.from(error).message, {
          field: "pub_key",
        });
      },
    );
    const key = await context.categories.findItem(KEYS, fingerprint);
    if (key?.attrs.user !== holder) {
      throw new Problem("notFound", `${holder} has no such key`, {
        field: "pub_key",
      });
    }
    return { operands: [fingerprint], data: {}, fields: FIELDS };
  },
});

const list = action({
  summary: "Lists the keys that the caller may see, by user.",
  input: z.object({}),
  async handle(_, { categories }) {
    const byUser = Map.groupBy(
      (await categories.list(KEYS)).map(({ attrs }) => attrs),
      ({ user }) => user,
    );
    return Object.fromEntries([...byUser].map(([user, keys]) => [
      user,
      Object.fromEntries(
        keys.map(({ publicKey, nickname, email, registered }) => [
          publicKey,
          `Nickname: ${nickname}\nEmail: ${email}\nDate Registered: ${registered}`,
        ]),
      ),
    ]));
  },
});

const checksums = action({
  summary:
    "Lists the MD5 sums, in base64, of the PEM of the keys that the caller may see.",
  input: z.object({}),
  handle: async (_, { categories }) => ({
    md5_keys: (await categories.list(KEYS)).map(({ attrs }) => attrs.md5),
  }),
});

export const settings: Readonly<Record<string, Action>> = {
  register_ssl_cert: register,
  register_ssl_certificate: register,
  revoke_ssl_cert: revoke,
  revoke_ssl_certificate: revoke,
  list_ssl_certs: list,
  list_ssl_certificates: list,
  list_ssl_checksums: checksums,
};
