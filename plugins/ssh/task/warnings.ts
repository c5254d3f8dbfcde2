// What a person should know before a change. The Form shows it, and the result's note repeats it for
// the API and the command line.
import { oncePerRequest, Problem, type UserContext } from "@tickbird/sdk";
import { isGeneral, placeOf } from "../system/directives.ts";
import type { Server } from "../system/server.ts";
import { type Change, serverOf } from "./changes.ts";
import { fatesOf, USERS } from "./ways_in.ts";

const MAX_NAMED = 20;

interface Proposal {
  readonly server: Server;
  readonly changes: readonly Change[];
}

/** The sentence under this key about these names, if there are any. */
function about(
  { resources }: UserContext,
  { key, names = [] }: { key: string; names?: readonly string[] },
): string[] {
  const list = resources.formatList(names, MAX_NAMED);
  return names.length > 0 ? [resources.format(key, list)] : [];
}

async function aboutPeople(
  context: UserContext,
  proposal: Proposal,
): Promise<string[]> {
  const { resources, categories, user } = context;
  if (proposal.changes.every(({ key }) => key === "port")) return [];
  const { keeps, loses, unsure, someHosts } = await fatesOf(context, proposal);
  const named = proposal.changes.filter(({ key }) => key.endsWith("users"))
    .flatMap(({ words }) => words.map((entry) => entry.replace(/@[^@]*$/, "")))
    .filter((name) => name && !/[*?]/.test(name));
  const unknown = await Array.fromAsync(
    new Set(named),
    async (name) => await categories.findItem(USERS, name) ? [] : [name],
  );
  return [
    ...keeps || unsure || someHosts
      ? []
      : [resources.getString("Warning.nobody")],
    ...about(context, {
      key: "Warning.you",
      names: loses?.filter((name) => name === user.name),
    }),
    ...about(context, { key: "Warning.lose", names: loses }),
    ...about(context, { key: "Warning.unsure", names: unsure }),
    ...about(context, { key: "Warning.someHosts", names: someHosts }),
    ...about(context, { key: "Warning.unknownUsers", names: unknown.flat() }),
  ];
}

function aboutSettings(
  { resources }: UserContext,
  { server, changes }: Proposal,
): string[] {
  const { directives, values, runner } = server;
  const changeOf = (key: string): Change | undefined =>
    changes.find((change) => change.key === key);
  const willBe = (key: string): string | undefined =>
    (changeOf(key)?.words ?? values.get(key))?.[0];
  const PAM = "kbdinteractiveauthentication";
  const port = changeOf("port")?.words[0];
  const holds = {
    pamOff: changeOf(PAM)?.field === "passwordAuthentication",
    pamOn: willBe("passwordauthentication") === "no" && willBe(PAM) === "yes" &&
      willBe("usepam") === "yes",
    stopped: changes.length > 0 && runner.by === "systemd" && !runner.isActive,
  };
  return [
    ...port ? [resources.format("Warning.port", port)] : [],
    ...changes.flatMap(({ key, name }) =>
      directives.filter((one) => one.key === key && !isGeneral(one))
        .map((one) => resources.format("Warning.exception", name, placeOf(one)))
    ),
    ...Object.entries(holds).filter(([, isSo]) => isSo).map(([name]) =>
      resources.getString(`Warning.${name}`)
    ),
  ];
}

export const warningsOf = oncePerRequest(
  async (
    context: UserContext,
    changes: readonly Change[],
  ): Promise<string[]> => {
    const proposal = { server: await serverOf(context), changes };
    const people = await aboutPeople(context, proposal).catch((error) => [
      context.resources.format(
        "Warning.noAccounts",
        Problem.from(error).message,
      ),
    ]);
    return [...people, ...aboutSettings(context, proposal)];
  },
);
