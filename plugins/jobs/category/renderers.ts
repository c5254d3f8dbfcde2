import {
  type Item,
  type Node,
  readSequence,
  type Renderers,
  type ResourceStack,
  type Tone,
  ui,
} from "@tickbird/sdk";
import { decodeInput } from "../cron/command.ts";
import { isTimer, JOBS, NEXT_RUNS, onClock } from "./job.ts";

const TABLE = `tickbird.jobs.category.${JOBS}.ItemTable`;
const UNITS = "tickbird.services.category.UnitCategory";
const MAX_NAME_CHARS = 80;

const mono = (text: unknown): Node => ui.text(`${text}`, { mono: true });

/** Why a line or a file does not run as it seems to. */
export function reasonOf(
  { attrs }: Pick<Item, "attrs">,
  resources: ResourceStack,
): string | undefined {
  return attrs.reason
    ? resources.format(`Reason.${attrs.reason}`, attrs.detail ?? "")
    : undefined;
}

/** The next runs under a heading that names the zone, since the browser may be in another. */
export function runsNode(
  times: readonly string[],
  zone: string,
  resources: ResourceStack,
): Node {
  return ui.section(
    resources.format("Job.nextRuns", zone),
    ui.stack(...times.map((time) => onClock(time, zone))),
  );
}

function nextRunCell({ attrs }: Item, resources: ResourceStack): Node {
  if (attrs.state !== "active") return "";
  if (attrs.cronStopped) {
    return ui.text(resources.getString("Job.cronStoppedShort"), {
      tone: "warning",
    });
  }
  if (!attrs.nextRun) return "";
  // The zone's city alone fits the column.
  const zone = `${attrs.timeZone}`;
  const city = zone.slice(zone.indexOf("/") + 1).replaceAll("_", " ");
  return `${onClock(`${attrs.nextRun}`, zone).slice("Mon ".length)} ${city}`;
}

function details(item: Item, resources: ResourceStack): [string, Node][] {
  const { attrs } = item;
  const drawers: Record<string, (value: string) => Node> = {
    description: String,
    words: String,
    schedule: mono,
    command: mono,
    input: (input) => ui.stack(...decodeInput(input).split("\n").map(mono)),
    user: String,
    lastRun: (time) =>
      `${onClock(time, `${attrs.timeZone}`)} ${attrs.timeZone}`,
    service: (name) => ui.link(`item.${UNITS}/${name}`, name),
    path: mono,
  };
  return Object.entries(drawers).filter(([name]) => attrs[name])
    .map((
      [name, draw],
    ) => [resources.getString(`Job.${name}`), draw(`${attrs[name]}`)]);
}

export const JobRenderers: Renderers = {
  renderName({ attrs }) {
    const name = `${attrs.name}`;
    return name.length > MAX_NAME_CHARS
      ? `${name.slice(0, MAX_NAME_CHARS).toWellFormed()}…`
      : name;
  },

  renderCell(item, { name, resources }) {
    const { words, state, path, kind } = item.attrs;
    if (name === "next") return nextRunCell(item, resources);
    if (name === "where") {
      return kind === "system"
        ? `${path}`.replace("/etc/cron.d/", "cron.d/")
        : resources.getString(`Job.kind.${kind}`);
    }
    const reason = state === "paused" ? undefined : reasonOf(item, resources);
    return reason ? ui.text(reason, { tone: "warning" }) : `${words ?? ""}`;
  },

  /** The same word and tone as in the table. */
  renderField({ attrs: { state } }, { resources }) {
    return ui.badge(
      resources.getString(`${TABLE}.lookup.state.${state}`),
      resources.getString(`${TABLE}.tone.state.${state}`) as Tone,
    );
  },

  renderAdditionalInfo(item, { resources }) {
    const { cronStopped, lastFailed, timeZone } = item.attrs;
    const warnings = [
      reasonOf(item, resources),
      cronStopped && resources.getString("Job.cronStopped"),
      isTimer(item) && lastFailed && resources.getString("Job.lastFailed"),
    ].filter(Boolean).map((text) => ui.text(`${text}`, { tone: "warning" }));
    const runs = readSequence(item, NEXT_RUNS);
    return ui.stack(
      ...warnings,
      ui.section(
        resources.getString("Job.details"),
        ui.fields(details(item, resources)),
      ),
      ...runs.length > 0 ? [runsNode(runs, `${timeZone}`, resources)] : [],
    );
  },
};
