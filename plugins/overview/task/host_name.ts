import {
  oncePerRequest,
  type PlanContext,
  type Plugin,
  type Step,
  task,
  ui,
  type UserContext,
  z,
} from "@tickbird/sdk";
import {
  canApply,
  type HostsEdit,
  renameInHosts,
} from "../system/hosts_file.ts";
import { hostChanged, systemdHost } from "./machine.ts";

const LABEL = "[A-Za-z0-9](?:[A-Za-z0-9-]{0,61}[A-Za-z0-9])?";
/** What hostname(7) allows. hostnamectl would quietly alter anything else. */
const HOST_NAME = new RegExp(`^(?=.{1,64}$)${LABEL}(?:\\.${LABEL})*$`);

const Data = z.object({
  name: z.string().regex(HOST_NAME, "HostName.invalid"),
  updateHosts: z.boolean().default(true),
});
type Data = z.output<typeof Data>;

/** What else goes with a new name. */
interface Consequences {
  readonly edits: readonly HostsEdit[];
  readonly warnings: readonly string[];
}

const consequencesOf = oncePerRequest(
  async (context: UserContext, data: Partial<Data>): Promise<Consequences> => {
    const { query, resources } = context;
    const { name = "", updateHosts = true } = data;
    const { staticHostName, hostName } = await systemdHost(context);
    const oldNames = [...new Set([staticHostName ?? hostName, hostName])]
      .map(String).filter((old) => old !== name && HOST_NAME.test(old));
    const [oldName] = oldNames;
    if (!oldName || !HOST_NAME.test(name)) return { edits: [], warnings: [] };

    const [hosts, addresses, mentions] = await Promise.all([
      updateHosts ? query("hosts").then(({ stdout }) => stdout) : "",
      // Not every system has the program `hostname`.
      query("addresses").then(({ stdout }) => stdout.split(/\s+/), () => []),
      query("mentions", { name: oldName }).then(({ stdout }) => stdout.trim()),
    ]);
    const { edits, elsewhere } = renameInHosts(hosts, {
      oldNames,
      name,
      addresses,
    });
    const warnings = elsewhere.map(({ name, address }) =>
      resources.format("HostName.elsewhere", name, address)
    );
    // cloud-init heads the file with a comment that names this setting.
    if (hosts.includes("manage_etc_hosts")) {
      warnings.push(resources.getString("HostName.managedHosts"));
    }
    if (mentions) {
      const files = mentions.replaceAll("\n", ", ");
      warnings.push(resources.format("HostName.mentions", files));
    }
    return { edits, warnings };
  },
);

/** Unless it is told not to, cloud-init may bring back the provider's name at a later boot. */
async function cloudInitSteps(
  { query, runPriv }: PlanContext<Data>,
): Promise<Step[]> {
  // Each line is a file, and how many times it says to preserve the name.
  const { stdout: files } = await query("cloudInit");
  const setsName = /^\/etc\/cloud\/cloud\.cfg:/m.test(files) &&
    !/cloud-init\.disabled:|99_keep_hostname\.cfg:|:[1-9]\d*$/m.test(files);
  const undo = runPriv("releaseHostName");
  return setsName ? [runPriv("keepHostName", {}, { undo })] : [];
}

export const SetHostNameTask = task({
  data: Data,
  async setUp(context) {
    const { staticHostName, hostName } = await systemdHost(context);
    context.data.name = `${staticHostName ?? hostName}`;
  },
  async form(context) {
    const { warnings } = await consequencesOf(context, context.data);
    return [
      "name",
      "updateHosts",
      ...warnings.map((text) => ({ show: ui.text(text, { tone: "warning" }) })),
    ];
  },
  async ok(context) {
    const { data, data: { name }, runPriv } = context;
    const { staticHostName, hostName } = await systemdHost(context);
    if (name === staticHostName && name === hostName) return [];
    const { edits } = await consequencesOf(context, data);
    // One command cannot bring back two different names, or the lack of a stored one.
    const restorable = staticHostName === hostName &&
      HOST_NAME.test(`${hostName}`);
    const undo = restorable
      ? runPriv("setHostName", { name: `${hostName}` })
      : undefined;
    // The step that may lack an inverse comes last, so that a failure can always be rolled back.
    return [
      ...edits.map((edit) =>
        runPriv("renameInHosts", edit, {
          undo: runPriv("renameInHosts", {
            ...edit,
            from: edit.to,
            to: edit.from,
          }),
        })
      ),
      ...await cloudInitSteps(context),
      runPriv("setHostName", { name }, { undo }),
    ];
  },
  async result(context) {
    const { warnings } = await consequencesOf(context, context.data);
    return {
      ...hostChanged("hostName", "staticHostName"),
      note: warnings.join(" ") || undefined,
    };
  },
});

/** An undo changes only the names that the run wrote, so they must still be there. */
export const verifyUndo: Plugin["verifyUndo"] = async (
  { query, resources },
  { steps },
) => {
  const edits = steps.filter(({ command }) => command === "renameInHosts")
    .map(({ params }) => params as HostsEdit);
  if (edits.length === 0) return undefined;
  const { stdout: hosts } = await query("hosts");
  const lost = edits.find((edit) => !canApply(hosts, edit));
  return lost &&
    resources.format("Hosts.changedSince", lost.address, lost.from);
};
