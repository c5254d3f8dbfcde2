import { task, z } from "@tickbird/sdk";
import { selectorOf, TOKENS } from "../category/token.ts";
import { checkExpiry, Expiry } from "./expiry.ts";

// The broker makes the token, and hands it to the person. No plugin ever sees it.
export const MakeTokenTask = task({
  data: z.object({
    name: z.string().trim().min(1).max(100).regex(/^(?!-)\P{Cc}+$/u),
    expires: Expiry,
    readOnly: z.boolean().default(false),
  }),
  verifiers: {
    async name({ data: { name }, user, categories, resources }) {
      const taken = name &&
        await categories.findItem(TOKENS, selectorOf(user.name, name));
      return taken ? resources.format("Error.taken", name) : undefined;
    },
    expires: (context) => checkExpiry(context, context.data.expires),
  },
  ok: ({ data: { name, expires, readOnly }, user, runPriv }) => [
    runPriv("makeToken", {
      ...{ name, expires, user: user.name },
      access: readOnly ? "read-only" : "full",
    }),
  ],
  result: ({ data, user }) => ({
    category: TOKENS,
    selectors: [selectorOf(user.name, data.name)],
    event: "added",
  }),
});

export const RevokeTokenTask = task({
  data: z.object({}),
  ok: ({ operands, runPriv }) =>
    operands.map(({ attrs }) =>
      runPriv("unregister", { fingerprint: String(attrs.fingerprint) })
    ),
  result: ({ operands }) => ({
    category: TOKENS,
    selectors: operands.map((item) => item.selector),
    event: "removed",
  }),
});
