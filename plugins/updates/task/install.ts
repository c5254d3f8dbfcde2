import { Problem, task, type TaskContext, z } from "@tickbird/sdk";
import { PACKAGES } from "../category/package.ts";
import { readPackages } from "../system/dpkg.ts";
import {
  INSTALL_CONSENTS,
  installConsent,
  installSteps,
  simulateOnce,
  verifyUnlocked,
} from "./changes.ts";
import { noteOn, type Outlook, showOutlook } from "./outlook.ts";

/** Debian's rule for names, but for a last dash: to apt, that asks for a removal. */
const NAME = /^[a-z0-9][a-z0-9+.-]*[a-z0-9+](:[a-z0-9]+(-[a-z0-9]+)*)?$/;

interface InstallOutlook extends Outlook {
  /** As `name=version`, those that are there as dependencies. Asking for one saves it from autoremove. */
  readonly adopted: readonly string[];
}

async function outlookOf(
  context: TaskContext<{ packages: string }>,
): Promise<InstallOutlook> {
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
  const { changes, wanted } = await simulateOnce(context, {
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
  const stuck = known.find(({ name, state }) =>
    state === "unfinished" && asked.includes(name) &&
    !changes.some((change) => change.name === name)
  );
  if (stuck) refuse(resources.format("Error.needsRepair", stuck.name));
  const adopted = known
    .filter(({ name }) =>
      wanted.includes(name) && !changes.some((change) => change.name === name)
    )
    .map(({ name, version }) => `${name}=${version}`);
  return { asked, changes, adopted };
}

export const InstallPackagesTask = task({
  data: z.object({ packages: z.string().min(1).max(2000), ...installConsent }),
  verifyPrereqsAfterCheckPrivs: verifyUnlocked,
  form: async (
    context,
  ) => [
    "packages",
    ...await showOutlook(context, {
      looking: outlookOf(context),
      consents: INSTALL_CONSENTS,
    }),
  ],
  async ok(context) {
    const outlook = await outlookOf(context);
    return installSteps(context, {
      command: "install",
      outlook,
      also: outlook.adopted,
    });
  },
  async result(context) {
    const outlook = await outlookOf(context);
    const { asked } = outlook;
    const allNew = !(await readPackages(context)).some(({ name }) =>
      asked.includes(name)
    );
    return {
      category: PACKAGES,
      selectors: asked,
      event: allNew ? "added" : undefined,
      note: noteOn(context, outlook),
    };
  },
});
