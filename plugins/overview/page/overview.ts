import {
  type Attribute,
  type Attributes,
  type Node,
  type ResourceStack,
  type TaskManagerExtension,
  ui,
} from "@tickbird/sdk";
import { HOST } from "../category/host.ts";
import { SAMPLES } from "../category/sample.ts";
import { charts } from "./charts.ts";
import { listing } from "./neighbours.ts";
import { durationText, sizeText, timeText } from "./words.ts";

const HISTORY = "table.tickbird.history.category.RecordingCategory?span=day";

function systemPanel(
  { host, now }: { host: Attributes; now: Attributes },
  resources: ResourceStack,
): Node {
  const time = (value: Attribute | undefined): string =>
    timeText(value, { zone: host.timeZone, resources });
  const joined = (...parts: (Attribute | undefined)[]): string =>
    parts.filter(Boolean).join(" · ");
  const values = {
    kernel: joined(host.kernel, host.architecture),
    processor: joined(
      host.processor,
      host.cores && resources.format("Overview.cores", host.cores),
    ),
    memory: host.memory ? sizeText(host.memory, resources) : "",
    swap: now.swapTotal
      ? resources.format("Size.used", now.swapUsed, now.swapTotal)
      : now.swapTotal === 0
      ? resources.getString("Overview.none")
      : "",
    booted: host.booted ? time(host.booted) : "",
    time: time(new Date().toISOString()),
    timeZone: joined(host.timeZone),
  };
  return ui.panel(
    resources.getString("Overview.machine"),
    ui.fields(
      Object.entries(values).map((
        [name, value],
      ) => [resources.getString(`Overview.${name}`), value]),
    ),
    { aside: ui.link(HISTORY, resources.getString("Overview.history")) },
  );
}

export const OverviewPage: TaskManagerExtension = {
  async renderPage(context) {
    const { resources, user, serverName } = context;
    const [hosts, samples] = await Promise.all([
      listing(context, HOST.category),
      listing(context, SAMPLES),
    ]);
    const host = hosts.items[0]?.attrs ?? {};
    const now = samples.items.at(-1)?.attrs ?? {};
    const uptime = now.uptime &&
      resources.format(
        "Overview.up",
        durationText(Number(now.uptime), resources),
      );
    const allWell = ui.card({
      icon: "tickbird.icon.circle-check",
      tone: "success",
      title: resources.getString(
        user.isAdministrator ? "Attention.none" : "Attention.noneVisible",
      ),
    });
    return ui.stack(
      ui.header({
        icon: "tickbird.icon.server",
        title: `${host.hostName ?? serverName}`,
        detail: [host.system, uptime].filter(Boolean).join(" · "),
        aside: ui.shelf(HOST.category),
      }),
      ui.slot("attention", allWell),
      samples.reason
        ? ui.text(samples.reason, { tone: "warning" })
        : ui.grid(...charts(samples.items, resources)),
      ui.grid(
        systemPanel({ host, now }, resources),
        ui.slot("panels", ""),
      ),
    );
  },
};
