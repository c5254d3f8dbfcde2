// What this plugin adds to an account's page, through the slot `account`.
import {
  type Item,
  type Node,
  type ResourceStack,
  type TaskManagerExtension,
  ui,
} from "@tickbird/sdk";
import { lastSignInItem, maySeeSignIns } from "./category/last_sign_in.ts";
import { proofOf, SESSIONS } from "./category/session.ts";
import { accountNamed } from "./system/account.ts";

const NOTHING = ui.stack();
/** The Sessions page has the rest. */
const MAX_ROWS = 10;

function timeOf(iso: unknown, resources: ResourceStack): string {
  return resources.format("SignIn.time", new Date(`${iso}`));
}

function wayOf(item: Item, resources: ResourceStack): string {
  const { service, via, terminal = "" } = item.attrs;
  if (service === "ssh" && !via) return resources.getString("Service.anySsh");
  const proof = service === "tickbird"
    ? proofOf(item, resources)
    : resources.getString(`Ssh.${via}`, `${via}`);
  return resources.format(`Service.${service}`, proof, terminal);
}

export const LastSignInPart: TaskManagerExtension = {
  async renderPage(context, { about = "" } = {}) {
    const item = await lastSignInItem(context, about);
    if (!item) return NOTHING;
    const { resources } = context;
    const { time, address, isIncomplete } = item.attrs;
    const say = (key: string): string => resources.getString(`SignIn.${key}`);
    const found = time
      ? ui.fields([
        [say("when"), timeOf(time, resources)],
        ...address ? [[say("from"), `${address}`] as const] : [],
        [say("how"), wayOf(item, resources)],
      ])
      : say("none");
    const doubt = isIncomplete
      ? [ui.text(say("incomplete"), { tone: "warning" })]
      : [];
    return ui.section(say("last"), ui.stack(found, ...doubt));
  },
};

export const SessionsPart: TaskManagerExtension = {
  async renderPage(context, { about = "" } = {}) {
    if (!maySeeSignIns(context, about)) return NOTHING;
    const { categories, resources } = context;
    const sessions = (await categories.list(SESSIONS))
      .filter(({ attrs }) => attrs.user === about)
      .toSorted((a, b) => `${b.attrs.since}`.localeCompare(`${a.attrs.since}`));
    if (sessions.length === 0 || !await accountNamed(context, about)) {
      return NOTHING;
    }
    const say = (key: string): string => resources.getString(`SignIn.${key}`);
    const rowOf = (item: Item): Node[] => [
      ui.link(`item.${SESSIONS}/${item.selector}`, `${item.attrs.address}`),
      proofOf(item, resources),
      timeOf(item.attrs.since, resources),
      ui.link(`task.EndSessionTask/${item.selector}`, say("end")),
    ];
    const table = ui.table(
      ["from", "how", "since", "action"].map(say),
      sessions.slice(0, MAX_ROWS).map(rowOf),
    );
    const all = ui.link(
      `table.${SESSIONS}`,
      resources.format("SignIn.allSessions", sessions.length),
      { filter: about },
    );
    return ui.section(
      say("sessions"),
      sessions.length > MAX_ROWS ? ui.stack(table, all) : table,
    );
  },
};
