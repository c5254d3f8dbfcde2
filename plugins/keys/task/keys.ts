import { field, task, z } from "@tickbird/sdk";
import { inspectKey, KEYS } from "../category/key.ts";
import { checkExpiry, Expiry } from "./expiry.ts";

const Line = z.string().max(200).regex(/^(?!-)\P{Cc}*$/u).default("");

export const RegisterKeyTask = task({
  data: z.object({
    publicKey: field.multiline().min(1).max(16_384),
    nickname: Line,
    email: Line,
    expires: Expiry,
  }),
  verifiers: {
    async publicKey(context) {
      if (context.data.publicKey) {
        await inspectKey(context, context.data.publicKey);
      }
    },
    expires: (context) => checkExpiry(context, context.data.expires),
  },
  async ok(context) {
    const { data, user, runPriv } = context;
    const { publicKey, fingerprint } = await inspectKey(
      context,
      data.publicKey,
    );
    // Clients register their key at every password sign-in, which only renews its details.
    const isNew = !await context.categories.findItem(KEYS, fingerprint);
    const undo = isNew ? runPriv("unregister", { fingerprint }) : undefined;
    return [
      runPriv("register", { ...data, publicKey, user: user.name }, { undo }),
    ];
  },
  async result(context) {
    const { fingerprint } = await inspectKey(context, context.data.publicKey);
    const before = await context.categories.findItem(KEYS, fingerprint);
    return {
      category: KEYS,
      selectors: [fingerprint],
      event: "added",
      // Using a key does not stand in the way of an undo.
      attrs: ["user", "nickname", "email", "registered", "expires"],
      note: before?.attrs.expires && !context.data.expires
        ? context.resources.getString("Warning.keptExpiry")
        : undefined,
    };
  },
});

export const RevokeKeyTask = task({
  data: z.object({}),
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector }) =>
      runPriv("unregister", { fingerprint: selector })
    ),
  result: ({ operands }) => ({
    category: KEYS,
    selectors: operands.map((item) => item.selector),
    event: "removed",
  }),
});
