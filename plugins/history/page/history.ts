import {
  type Attributes,
  chosenSpan,
  type LinkTarget,
  type Node,
  type Span,
  type TaskManagerExtension,
  ui,
  type UserContext,
} from "@tickbird/sdk";
import { RECORDING, SYSSTAT } from "../category/recording.ts";
import { bootsOf } from "../sysstat/boots.ts";
import { ifAble } from "../sysstat/collector.ts";
import { readDays } from "../sysstat/day_files.ts";
import { parseMachine } from "../sysstat/devices.ts";
import type { Day } from "../sysstat/sadf.ts";
import { chartsOf } from "./charts.ts";
import { bootMarks, runMarks } from "./marks.ts";
import { stepsOf } from "./steps.ts";

const DAY_MS = 86_400_000;
const MAX_FAULTS = 3;

function logsOf({ from, to }: Span): LinkTarget {
  const [since = "", until = ""] = [from, to].map((time) =>
    new Date(Math.floor(time / 1000) * 1000).toISOString()
  );
  const query = new URLSearchParams({ since, until });
  return `table.tickbird.logs.category.LogCategory?${query}`;
}

/** Why there are no records, or soon will be none, with the way to mend that. */
function adviceOf(
  { state, days, lastRecord }: Attributes,
  { span, context: { resources, user } }: { span: Span; context: UserContext },
): Node[] {
  const card = (name: string, tone?: "warning"): Node =>
    ui.card({
      title: resources.format(`Advice.${name}`, Number(days)),
      detail: resources.getString(
        `Advice.${user.isAdministrator ? name : "limited"}.detail`,
      ),
      icon: "tickbird.icon.history",
      tone,
      target: user.isAdministrator ? "task.RecordHistoryTask" : undefined,
    });
  if (state !== "on") return [card(`${state}`, "warning")];
  if (!lastRecord) return [];
  return Date.now() - span.from > (Number(days) + 1) * DAY_MS
    ? [card("short")]
    : [];
}

function faultsOf(
  days: ReadonlyMap<string, Day>,
  { resources }: UserContext,
): string[] {
  const faults = [...days].filter(([, { fault }]) => fault !== undefined);
  const more = faults.length - MAX_FAULTS;
  return [
    ...faults.slice(0, MAX_FAULTS).map(([name, { fault = "" }]) =>
      resources.format("Fault.file", name, fault.replace(/\/dev\/fd\/\d/, name))
    ),
    ...more > 0 ? [resources.format("Fault.more", more)] : [],
  ];
}

async function pastOf(
  context: UserContext,
  { folder, span }: { folder: string; span: Span },
): Promise<Node[]> {
  const { resources } = context;
  const machine = ifAble(context.query("devices"))
    .then((result) => parseMachine(result?.stdout));
  const [days, runs, { booted }] = await Promise.all([
    readDays(context, { folder, span, machine }),
    runMarks(context, span),
    machine,
  ]);
  const all = [...days.values()];
  const steps = stepsOf(all.flatMap(({ readings }) => readings), span);
  // The present boot may be too young to have a record.
  const present = booted === undefined ? [] : [{ time: Date.now(), booted }];
  const boots = bootsOf([...all.flatMap(({ stamps }) => stamps), ...present]);
  const label = resources.getString("Mark.boot");
  return [
    ...faultsOf(days, context).map((text) =>
      ui.text(text, { tone: "warning" })
    ),
    ui.timeline({
      span,
      times: steps.times,
      charts: chartsOf(steps, resources),
      marks: [...bootMarks(boots, { span, label }), ...runs.marks],
      links: [{
        label: resources.getString("History.logs"),
        target: logsOf(span),
      }],
    }),
    ...runs.note ? [ui.text(runs.note, { tone: "neutral" })] : [],
  ];
}

/** It is drawn again when sysstat has written a record, since the Category says when that was. */
export const HistoryPage: TaskManagerExtension = {
  async renderPage(context, { query } = {}) {
    const { categories, resources } = context;
    const span = chosenSpan(query);
    const { attrs } = await categories.getItem(RECORDING, SYSSTAT);
    const { state, days, minutes, folder } = attrs;
    const header = ui.header({
      title: resources.getString("History.title"),
      detail: state === "on"
        ? resources.format("History.on", Number(minutes ?? 0), Number(days))
        : resources.getString("History.intro"),
      icon: "tickbird.icon.history",
      aside: state === "missing" ? undefined : ui.shelf(RECORDING),
    });
    if (state === "missing") {
      return ui.stack(header, resources.getString("History.missing"));
    }
    return ui.stack(
      header,
      ...adviceOf(attrs, { span, context }),
      ...await pastOf(context, { folder: `${folder}`, span }),
    );
  },
};
