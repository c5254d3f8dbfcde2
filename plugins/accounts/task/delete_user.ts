import {
  MUST_BE_SET,
  oncePerRequest,
  Problem,
  task,
  type TaskContext,
  z,
} from "@tickbird/sdk";
import { isLocal, USERS } from "../category/user_account.ts";
import { accountsFor } from "../system/accounts.ts";
import { reasonToLeaveHome } from "../system/home.ts";
import { processesOf } from "../system/look_up.ts";
import { jobsRemoved, stepsToClearUp, userNamesLeft } from "./belongings.ts";
import { selectorsOf, usersOf } from "./operands.ts";
import { isOther, requireOthers } from "./safeguards.ts";
import { noted, shown } from "./warnings.ts";

const Data = z.object({
  removeFiles: z.boolean().default(false),
  endProcesses: z.boolean().default(false),
});
type Context = TaskContext<z.output<typeof Data>>;

const NAMED_PROCESSES = 3;

interface Finding {
  readonly name: string;
  /** Names the processes that still run as this user, if any do. */
  readonly running?: string;
  /** Ending them would also end another account's, which has the same uid. */
  readonly sharesUid: boolean;
  /** Why the files will stay although their removal was asked for. */
  readonly filesStay?: string;
}

const examine = oncePerRequest(async (context: Context): Promise<Finding[]> => {
  const { resources, data } = context;
  const byUid = Map.groupBy(
    (await accountsFor(context)).users.values(),
    ({ uid }) => uid,
  );
  return Array.fromAsync(await usersOf(context), async (user) => {
    const processes = await processesOf(context, user);
    const named = processes.slice(0, NAMED_PROCESSES).join(", ");
    const reason = data.removeFiles
      ? await reasonToLeaveHome(context, user)
      : undefined;
    return {
      name: user.name,
      running: named &&
        resources.format(
          "Delete.running",
          user.name,
          processes.length,
          named,
        ),
      sharesUid: byUid.get(user.uid)?.length !== 1,
      filesStay: reason &&
        resources.format("Delete.filesStay", user.name, reason),
    };
  });
});

function systemUsers({ operands, resources }: Context): string | undefined {
  const names = operands.filter(({ attrs }) => attrs.kind === "system").map((
    { selector },
  ) => selector);
  return names.length > 0
    ? resources.format("Warning.systemUsers", names.join(", "))
    : undefined;
}

/** Says which jobs go with the accounts, and which files will still go by their names. */
async function belongings(context: Context): Promise<(string | undefined)[]> {
  return [
    ...await Array.fromAsync(
      await usersOf(context),
      (user) => jobsRemoved(context, user),
    ),
    await userNamesLeft(context, selectorsOf(context)),
  ];
}

export const DeleteUserAccountTask = task({
  data: Data,
  appliesTo: isLocal,
  offeredFor: isOther,
  verifyPrereqsAfterCheckPrivs: (context) =>
    requireOthers(context, { names: selectorsOf(context), act: "delete" }),
  verifiers: {
    async endProcesses(context, { flag }) {
      const { data, resources } = context;
      const blocker = (await examine(context)).find(({ running, sharesUid }) =>
        running && (sharesUid || !data.endProcesses)
      );
      if (!blocker || flag !== MUST_BE_SET) return;
      const advice = resources.getString(
        blocker.sharesUid ? "Delete.sharedUid" : "Delete.endFirst",
      );
      throw new Problem("conflict", `${blocker.running} ${advice}`);
    },
  },
  async form(context) {
    const found = await examine(context);
    const running = shown(...found.map(({ running }) => running));
    return [
      ...shown(systemUsers(context), ...await belongings(context)),
      "removeFiles",
      ...shown(...found.map(({ filesStay }) => filesStay)),
      ...running,
      ...running.length > 0 ? ["endProcesses" as const] : [],
    ];
  },
  async ok(context) {
    const { data, runPriv } = context;
    const found = await examine(context);
    const clearing = await Array.fromAsync(
      await usersOf(context),
      (user) => stepsToClearUp(context, user),
    );
    return [
      ...clearing.flatMap(({ before }) => before),
      ...found.filter(({ running }) => running).map(({ name }) =>
        runPriv("endProcesses", { name })
      ),
      ...found.flatMap(({ name, filesStay }, index) => [
        runPriv("deleteUser", {
          name,
          filesOption: data.removeFiles && !filesStay ? "--remove" : undefined,
        }),
        ...clearing[index]?.after ?? [],
      ]),
    ];
  },
  result: async (context) => ({
    category: USERS,
    selectors: selectorsOf(context),
    event: "removed",
    note: noted(
      systemUsers(context),
      ...await belongings(context),
      ...(await examine(context)).map(({ filesStay }) => filesStay),
    ),
  }),
});
