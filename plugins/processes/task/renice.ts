import { type Item, task, z } from "@tickbird/sdk";
import { PROCESSES } from "../category/process.ts";
import { guardedSteps } from "./steps.ts";

const differing = (processes: readonly Item[], nice: number): Item[] =>
  processes.filter(({ attrs }) => attrs.nice !== nice);

export const ReniceProcessTask = task({
  data: z.object({ nice: z.int().min(-20).max(19) }),
  appliesTo: ({ attrs }) => attrs.state !== "zombie",
  verifiers: {
    nice({ data: { nice }, operands, user, resources }) {
      if (user.isAdministrator || nice === undefined) return;
      const lowers = operands.some(({ attrs }) => nice < Number(attrs.nice));
      if (lowers) return resources.getString("Renice.onlyRaise");
    },
  },
  setOperands({ data }, [first]) {
    data.nice = Number(first.attrs.nice);
  },
  ok: (context) =>
    differing(context.operands, context.data.nice).flatMap((process) =>
      guardedSteps(context, process, {
        command: "renice",
        params: { nice: `${context.data.nice}` },
        undo: context.user.isAdministrator
          ? { nice: `${process.attrs.nice}` }
          : undefined,
      })
    ),
  result({ operands, data }) {
    const changed = differing(operands, data.nice);
    return {
      category: PROCESSES,
      selectors: (changed.length > 0 ? changed : operands).map(({ selector }) =>
        selector
      ),
      event: "changed",
      attrs: ["start", "nice"],
    };
  },
});
