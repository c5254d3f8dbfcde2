import {
  type Item,
  type Node,
  type Renderers,
  type ResourceStack,
  type Tone,
  ui,
} from "@tickbird/sdk";
import { isTemplate } from "../system/unit_name.ts";
import { related, UNITS } from "./unit.ts";
import { UNIT_FILES } from "./unit_files.ts";

const TABLE = `tickbird.services.category.${UNITS}.ItemTable`;
const LOGS = "tickbird.logs.category.LogCategory";
const PROCESSES = "tickbird.processes.category.ProcessCategory";
const RELATIONS = ["requires", "wants", "requiredBy", "wantedBy"];
const MAX_LINKS = 12;

type Field = readonly [string, Node];

const shownTime = (iso: unknown): string =>
  `${iso}`.replace("T", " ").replace("Z", " UTC");

/** Why a unit failed, in words. */
export function failureOf({ attrs }: Item, resources: ResourceStack): string {
  const { failure, exitCode, signal } = attrs;
  if (failure === "exit-code" && exitCode) {
    // systemd has codes of its own for a program that it could not start.
    const cause = resources.getString(`Failure.code.${exitCode}`, undefined);
    return cause
      ? resources.format("Failure.withCause", exitCode, cause)
      : resources.format("Failure.exitCode", exitCode);
  }
  if (failure === "signal" && signal) {
    return resources.format("Failure.bySignal", signal);
  }
  return resources.getString(`Failure.${failure}`, `${failure}`);
}

function links(names: readonly string[], resources: ResourceStack): Node {
  const more = names.length - MAX_LINKS;
  return ui.row(
    ...names.slice(0, MAX_LINKS).map((name) =>
      ui.link(`item.${UNITS}/${name}`, name)
    ),
    ...more > 0 ? [resources.format("Unit.more", more)] : [],
  );
}

function linkFields(
  item: Item,
  { names, resources }: { names: readonly string[]; resources: ResourceStack },
): Field[] {
  return names.filter((name) => item.attrs[name]).map((name) => [
    resources.getString(`Unit.${name}`),
    links(related(item, name), resources),
  ]);
}

/** The facts that only some units have. */
function details(item: Item, resources: ResourceStack): Field[] {
  const { attrs } = item;
  const drawers: Record<string, (value: string) => Node> = {
    failure: () => ui.text(failureOf(item, resources), { tone: "danger" }),
    since: shownTime,
    mainPid: (pid) => ui.link(`item.${PROCESSES}/${pid}`, pid),
    restarts: String,
    nextElapse: shownTime,
    lastElapse: shownTime,
    listen: (lines) =>
      ui.stack(...lines.split("\n").map((l) => ui.text(l, { mono: true }))),
    path: (path) => ui.text(path, { mono: true }),
  };
  return [
    ...Object.entries(drawers).filter(([name]) => attrs[name])
      .map(([name, draw]): Field => [
        resources.getString(`Unit.${name}`),
        draw(`${attrs[name]}`),
      ]),
    ...linkFields(item, { names: ["triggers", "triggeredBy"], resources }),
  ];
}

export const UnitRenderers: Renderers = {
  /** The same words and tones as in the table. */
  renderField({ attrs }, { name, resources }) {
    const value = attrs[name];
    if (value === undefined) return resources.getString("Unit.noFile");
    const key = (kind: string): string => `${TABLE}.${kind}.${name}.${value}`;
    const text = resources.getString(key("lookup"), `${value}`);
    const tone = resources.getString(key("tone"), undefined);
    return tone ? ui.badge(text, tone as Tone) : text;
  },

  renderCell(item, { resources }) {
    const { failure, nextElapse, listen, since } = item.attrs;
    if (failure) return ui.text(failureOf(item, resources), { tone: "danger" });
    const at = (key: string, time: unknown): string =>
      resources.format(key, shownTime(time).slice(0, 16));
    if (nextElapse) return at("Unit.next", nextElapse);
    if (listen) return `${listen}`.replaceAll("\n", ", ");
    const isRunning = item.attrs.activeState === "active";
    return since && isRunning ? at("Unit.sinceTime", since) : "";
  },

  renderAdditionalInfo(item, { resources }) {
    const { selector, attrs } = item;
    const files = ui.link(
      `item.${UNIT_FILES}/${selector}`,
      resources.getString("Unit.files"),
    );
    if (isTemplate(selector)) {
      return ui.stack(resources.getString("Unit.template"), files);
    }
    const section = (key: string, ...nodes: Node[]): Node =>
      ui.section(resources.getString(`Unit.${key}`), ui.stack(...nodes));
    const facts = details(item, resources);
    const relations = linkFields(item, { names: RELATIONS, resources });
    const tree = ui.link(
      `tree.Dependencies/${selector}`,
      resources.getString("Unit.tree"),
    );
    const changed = ui.richText(resources.getString("Unit.fileChanged"));
    return ui.stack(
      ...attrs.fileChanged ? [changed] : [],
      ...facts.length
        ? [section("details", ui.fields(facts), ...attrs.path ? [files] : [])]
        : [],
      section("log", ui.itemTable(LOGS, { category: UNITS, selector })),
      ...relations.length
        ? [section("dependencies", ui.fields(relations), tree)]
        : [],
    );
  },
};
