import { task, z } from "@tickbird/sdk";
import { SESSIONS } from "../category/session.ts";

export const EndSessionTask = task({
  data: z.object({}),
  ok: ({ operands, runPriv }) =>
    operands.map(({ selector }) => runPriv("endSession", { id: selector })),
  result: ({ operands }) => ({
    category: SESSIONS,
    selectors: operands.map(({ selector }) => selector),
    event: "removed",
  }),
});
