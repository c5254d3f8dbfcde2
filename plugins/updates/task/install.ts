import { Problem, task, type TaskContext, z } from "@tickbird/sdk";
import { PACKAGES } from "../category/package.ts";
import { readPackages } from "../system/dpkg.ts";
import {
  consent,
  installSteps,
  type Outlook,
  showOutlook,
  simulateOnce,
  verifyUnlocked,
} from "./changes.ts";

/** Debian's rule for names, but for a last dash: to apt, that asks for a removal. */
const NAME = /^[a-z0-9][a-z0-9+.-]*[a-z0-9+](:[a-z0-9]+(-[a-z0-9]+)*)?$/;

async function outlookOf(
  context: TaskContext<{ packages: string }>,
): Promise<Outlook> {
  const { data, resources } = context;
  const refuse = (reason: string): never => {
    throw new Problem("invalid", reason, { field: "packages" });
  };
  const names = [...new Set(data.packages?.match(/[^\s,]+/g))];
  if (names.length === 0) refuse(resources.getString("Error.noName"));
  const wrong = names.find((name) => !NAME.test(name));
  if (wrong) refuse(resources.format("Error.name", wrong));

  const known = await readPackages(context);
  const native = known.find(({ name }) => name === "dpkg")?.architecture;
  const asked = names.map((name) =>
    name.replace(new RegExp(`:(all|${native})$`), "")
  );
  const changes = await simulateOnce(context, {
    action: "install",
    packages: asked,
  })
    .catch((error) => refuse(Problem.from(error).message));
  // Given a name that others only provide, apt picks one of those by itself.
  const real = new Set(
    [...changes, ...known.filter(({ state }) => state !== "leftover")].map((
      { name },
    ) => name),
  );
  const virtual = asked.find((name) => !real.has(name));
  if (virtual) refuse(resources.format("Error.virtual", virtual));
  return { asked, changes };
}

export const InstallPackagesTask = task({
  data: z.object({ packages: z.string().min(1).max(2000), ...consent }),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: async (
    context,
  ) => ["packages", ...await showOutlook(context, outlookOf(context))],
  ok: async (context) =>
    installSteps(context, {
      command: "install",
      outlook: await outlookOf(context),
    }),
  async result(context) {
    const { asked } = await outlookOf(context);
    const allNew = !(await readPackages(context)).some(({ name }) =>
      asked.includes(name)
    );
    return {
      category: PACKAGES,
      selectors: asked,
      event: allNew ? "added" : undefined,
    };
  },
});
