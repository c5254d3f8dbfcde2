// What the Tasks that change packages share: asking before removals and downgrades, and the steps.
import {
  oncePerRequest,
  type PlanContext,
  Problem,
  type Step,
  type TaskContext,
  type UserContext,
  z,
} from "@tickbird/sdk";
import { type Change, simulate } from "../system/apt.ts";
import { lockHolder, readPackages } from "../system/dpkg.ts";
import { releaseIn, runningRelease } from "../system/kernels.ts";
import { casualtiesOf, downgradesOf, type Outlook } from "./outlook.ts";

export const removalConsent = { removeOthers: z.boolean().default(false) };
export const installConsent = {
  ...removalConsent,
  allowDowngrades: z.boolean().default(false),
};
export const INSTALL_CONSENTS = ["removeOthers", "allowDowngrades"] as const;

export interface RemovalConsent {
  readonly removeOthers: boolean;
}
export interface InstallConsent extends RemovalConsent {
  readonly allowDowngrades: boolean;
}

export async function verifyUnlocked(
  context: UserContext,
): Promise<string | undefined> {
  await readPackages(context);
  const holder = await lockHolder(context);
  return holder &&
    context.resources.format("Error.locked", holder.command, holder.pid);
}

/** The form, the plan and the result of one use of a Task all ask, and apt takes a second to answer. */
export const simulateOnce = oncePerRequest(simulate);

/** In a shell, the kernel's package asks before it goes. Here no script can ask. */
async function refuseRunningKernel(
  context: UserContext,
  changes: readonly Change[],
): Promise<void> {
  if (!changes.some(({ name, to }) => !to && releaseIn(name))) return;
  const running = await runningRelease(context);
  const touched = changes.filter(({ name }) => releaseIn(name) === running);
  // A signed image may take the place of an unsigned one.
  if (touched.some(({ to }) => to)) return;
  const image = (await readPackages(context)).find(({ name, state }) =>
    state !== "leftover" && touched.some((change) => change.name === name)
  );
  if (!image) return;
  throw new Problem(
    "conflict",
    context.resources.format("Error.kernel", image.name),
  );
}

/** The packages that would go without having been named, once the person has agreed to that. */
export async function agreedRemovals(
  context: TaskContext<RemovalConsent>,
  outlook: Outlook,
): Promise<string[]> {
  const { data, resources } = context;
  // Its removal stops the server, and nothing would be left to say how the run ended.
  if (outlook.changes.some(({ name, to }) => name === "tickbird" && !to)) {
    throw new Problem("conflict", resources.getString("Error.self"));
  }
  await refuseRunningKernel(context, outlook.changes);
  const removed = casualtiesOf(outlook);
  if (removed.length === 0 || data.removeOthers) return removed;
  throw new Problem(
    "invalid",
    resources.format("Error.removes", removed.join(", ")),
    {
      field: "removeOthers",
    },
  );
}

/** The option that lets apt downgrade, if it would and the person has agreed to that. */
function agreedDowngrade(
  { data, resources }: TaskContext<InstallConsent>,
  outlook: Outlook,
): string | undefined {
  const older = downgradesOf(outlook);
  if (older.length === 0) return undefined;
  if (data.allowDowngrades) return "--allow-downgrades";
  throw new Problem(
    "invalid",
    resources.format("Error.downgrades", older.join(", ")),
    {
      field: "allowDowngrades",
    },
  );
}

/**
 * Names each version and each removal, so that the preview and the log say what is done. Naming a
 * package would mark it as wanted for its own sake; the manifest's `--mark-auto` leaves marks be.
 * `also` holds further arguments of the form `name=version`.
 */
export async function installSteps(
  context: PlanContext<InstallConsent>,
  { command, outlook, also = [] }: {
    command: "install" | "upgrade";
    outlook: Outlook;
    also?: readonly string[];
  },
): Promise<Step[]> {
  const packages = outlook.changes.filter(({ name, to }) =>
    to && outlook.asked.includes(name)
  )
    .map(({ name, to }) => `${name}=${to}`).concat(also);
  if (packages.length === 0) return [];
  const removed = await agreedRemovals(context, outlook);
  const downgrade = agreedDowngrade(context, outlook);
  if (removed.length === 0) {
    return [context.runPriv(command, { packages, downgrade })];
  }
  const onlyUpgrade = command === "upgrade" ? "--only-upgrade" : undefined;
  return [
    context.runPriv("replace", { packages, removed, onlyUpgrade, downgrade }),
  ];
}
