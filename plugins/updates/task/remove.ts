import { Problem, task, type TaskContext, z } from "@tickbird/sdk";
import { PACKAGES } from "../category/package.ts";
import {
  agreedRemovals,
  type RemovalConsent,
  removalConsent,
  simulateOnce,
  verifyUnlocked,
} from "./changes.ts";
import { type Outlook, showOutlook } from "./outlook.ts";

type Context = TaskContext<RemovalConsent & { purge: boolean }>;

async function outlookOf(context: Context): Promise<Outlook> {
  const asked = context.operands.map(({ selector }) => selector);
  const { changes } = await simulateOnce(context, {
    action: "remove",
    packages: asked,
  }).catch((error) => {
    if (!Problem.from(error).message.includes("--allow-remove-essential")) {
      throw error;
    }
    throw new Problem(
      "conflict",
      context.resources.getString("Error.essential"),
    );
  });
  // To apt these are gone already, and only a purge changes them.
  const leftovers = context.operands.filter(({ attrs }) =>
    context.data.purge && attrs.state === "leftover"
  )
    .map(({ selector, attrs }) => ({
      name: selector,
      from: `${attrs.version}`,
      origins: [],
    }));
  return {
    asked,
    changes: [...changes, ...leftovers],
    purges: context.data.purge,
  };
}

export const RemovePackagesTask = task({
  data: z.object({ purge: z.boolean().default(false), ...removalConsent }),
  appliesTo: ({ attrs }) => attrs.state !== "held",
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: async (
    context,
  ) => [
    "purge",
    ...await showOutlook(context, {
      looking: outlookOf(context),
      consents: ["removeOthers"],
    }),
  ],
  async ok(context) {
    const outlook = await outlookOf(context);
    const packages = [
      ...outlook.asked,
      ...await agreedRemovals(context, outlook),
    ];
    const action = context.data.purge ? "purge" : "remove";
    return outlook.changes.length
      ? [context.runPriv("remove", { action, packages })]
      : [];
  },
  // A package that has configuration stays listed until it is purged.
  result: ({ operands, data }) => ({
    category: PACKAGES,
    selectors: operands.map(({ selector }) => selector),
    event: data.purge ? "removed" : undefined,
  }),
});
