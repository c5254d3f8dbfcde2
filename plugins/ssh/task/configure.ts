import {
  type FormPart,
  Problem,
  task,
  type TaskContext,
  ui,
  type Verifier,
} from "@tickbird/sdk";
import { SETTINGS } from "../category/setting.ts";
import { placeOf } from "../system/directives.ts";
import {
  type Change,
  changesOf,
  Data,
  entriesOf,
  LISTS,
  presentData,
  serverOf,
} from "./changes.ts";
import { fileSteps } from "./file_edits.ts";
import { objectionToPort, reloadSteps } from "./reloading.ts";
import { warningsOf } from "./warnings.ts";

/** The changes that the data asks for so far. What does not fit its schema yet is passed over. */
async function changesIn(context: TaskContext<Data>): Promise<Change[]> {
  const valid = Data.keyof().options.map((
    field,
  ) => [field, Data.shape[field].safeParse(context.data[field]).data]);
  return changesOf(Object.fromEntries(valid), await serverOf(context));
}

const portIn = (changes: readonly Change[]): string | undefined =>
  changes.find(({ key }) => key === "port")?.words[0];

const listVerifier =
  (field: typeof LISTS[number]): Verifier<Data> => ({ data, resources }) => {
    const text = data[field] ?? "";
    // sshd would read the rest of the line as a comment, and has no negation in these lists.
    const bad = /(?<=^|\s)#\S*/.exec(text)?.[0] ??
      entriesOf(text).find((entry) => /\p{Cc}|^[!@]|@$/u.test(entry));
    return bad === undefined
      ? undefined
      : resources.format("Refusal.entry", bad);
  };

export const ConfigureSshServerTask = task({
  data: Data,
  prefills: ["passwordAuthentication", "permitRootLogin", "port", ...LISTS],
  verifiers: {
    ...Object.fromEntries(LISTS.map((field) => [field, listVerifier(field)])),
    async port(context: TaskContext<Data>) {
      const port = portIn(await changesIn(context));
      if (port === undefined) return undefined;
      return objectionToPort(context, {
        server: await serverOf(context),
        port,
      });
    },
  },

  async setUp(context) {
    // This runs before privileges are checked, and the settings are for administrators alone.
    if (!context.user.isAdministrator) return;
    Object.assign(context.data, presentData(await serverOf(context)));
  },

  async verifyPrereqsAfterCheckPrivs(context) {
    const { resources } = context;
    const { complaint, commandLine } = await serverOf(context);
    if (complaint !== undefined) {
      return resources.format("Refusal.broken", complaint);
    }
    const other = commandLine.find(({ key }) => key === "-f");
    return other &&
      resources.format("Refusal.otherFile", other.words.join(), placeOf(other));
  },

  async form(context): Promise<FormPart<Data>[]> {
    const { values } = await serverOf(context);
    const warnings = await warningsOf(context, await changesIn(context));
    const deniesSome = !!(context.data.denyUsers || context.data.denyGroups);
    return [
      "passwordAuthentication",
      "permitRootLogin",
      { field: "port", placeholder: values.get("port")?.join(", ") },
      "allowUsers",
      "allowGroups",
      {
        section: "more",
        parts: ["denyUsers", "denyGroups", "kbdInteractiveAuthentication"],
        collapsed: !deniesSome,
      },
      ...warnings.map((text) => ({ show: ui.text(text, { tone: "warning" }) })),
    ];
  },

  async ok(context) {
    const server = await serverOf(context);
    const changes = await changesIn(context);
    if (changes.length === 0) return [];
    for (const { key, name, field } of changes) {
      const given = server.commandLine.find((one) => one.key === key);
      if (!given) continue;
      const reason = context.resources.format(
        "Refusal.commandLine",
        name,
        placeOf(given),
      );
      throw new Problem("conflict", reason, { field });
    }
    return [
      ...await fileSteps(context, { server, changes }),
      ...await reloadSteps(context, { server, port: portIn(changes) }),
    ];
  },

  async result(context) {
    const changes = await changesIn(context);
    return {
      category: SETTINGS,
      selectors: changes.map(({ key }) => key),
      event: "changed",
      attrs: ["value"],
      note: (await warningsOf(context, changes)).join(" ") || undefined,
    };
  },
});
