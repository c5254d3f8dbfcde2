import {
  category,
  type Item,
  type Sequence,
  type System,
  writeSequence,
} from "@tickbird/sdk";
import { followUnits } from "../system/follow.ts";
import { namesIn, type Properties, timeIn } from "../system/output.ts";
import { Survey } from "../system/survey.ts";
import { show } from "../system/systemctl.ts";
import { unitOfTree, unitsOfTree, unlessTree } from "../system/tree.ts";
import {
  fullName,
  isTemplate,
  isUnitName,
  typeOf,
} from "../system/unit_name.ts";

export const UNITS = "UnitCategory";
/** What starts along with a unit, which is what `systemctl list-dependencies` shows. */
const NEEDS: Sequence = { count: "needsCount", prefix: "needs" };

export const survey = new Survey();

/** The units that an Attribute lists. No unit's name holds a space. */
export function related({ attrs }: Item, attribute: string): string[] {
  return String(attrs[attribute] ?? "").split(" ").filter(Boolean);
}

/** One word for tables: finer than `activeState`, coarser than `subState`. */
function stateOf(
  { Id = "", LoadState, ActiveState, SubState }: Properties,
): string {
  if (isTemplate(Id)) return "template";
  if (SubState === "auto-restart") return "restarting";
  if (ActiveState === "inactive" && LoadState !== "loaded") {
    return LoadState === "masked" ? "inactive" : "broken";
  }
  const telling = ["running", "exited", "waiting", "listening"];
  return ActiveState === "active" && telling.includes(SubState ?? "")
    ? `${SubState}`
    : `${ActiveState}`;
}

/** How the main process ended. The codes are those of `waitid`. */
function endingOf(
  { ExecMainCode, ExecMainStatus }: Properties,
): { exitCode?: number; signal?: number } {
  const status = Number(ExecMainStatus);
  if (ExecMainCode === "1") return status ? { exitCode: status } : {};
  return ExecMainCode === "2" || ExecMainCode === "3" ? { signal: status } : {};
}

/** A service that does its work and ends, so that being inactive after a start is as it should be. */
function isJob({ Type, RemainAfterExit, TriggeredBy }: Properties): boolean {
  return RemainAfterExit === "no" &&
    (Type === "oneshot" ||
      namesIn(TriggeredBy).some((name) => /\.(timer|path)$/.test(name)));
}

export function unitItem(unit: Properties): Item {
  const { Id: name = "", Result: result } = unit;
  const names = (...properties: string[]): string[] => [
    ...new Set(properties.flatMap((property) => namesIn(unit[property]))),
  ];
  const words = (...properties: string[]): string | undefined =>
    names(...properties).join(" ") || undefined;
  const failure = result === "success" ? undefined : result;
  return {
    selector: name,
    attrs: {
      type: typeOf(name),
      description: unit.Description === name ? "" : unit.Description ?? "",
      state: stateOf(unit),
      activeState: unit.ActiveState ?? "inactive",
      // Tables are sorted by this, so that failed units come first.
      order: `${unit.ActiveState === "failed" ? 0 : 1} ${name}`,
      subState: unit.SubState ?? "dead",
      loadState: unit.LoadState,
      fileState: unit.UnitFileState,
      path: unit.FragmentPath,
      since: timeIn(unit.StateChangeTimestamp),
      failure,
      ...failure && endingOf(unit),
      mainPid: Number(unit.MainPID) || undefined,
      restarts: Number(unit.NRestarts) || undefined,
      isJob: isJob(unit),
      canStart: unit.CanStart === "yes",
      canStop: unit.CanStop === "yes",
      canReload: unit.CanReload === "yes",
      fileChanged: unit.NeedDaemonReload === "yes",
      listen: unit.Listen,
      nextElapse: unit.NextElapse,
      lastElapse: unit.LastElapse,
      requires: words("Requires", "Requisite", "BindsTo"),
      wants: words("Wants"),
      requiredBy: words("RequiredBy", "RequisiteOf", "BoundBy", "ConsistsOf"),
      stops: words("PropagatesStopTo"),
      conflicts: words("Conflicts", "ConflictedBy"),
      wantedBy: words("WantedBy"),
      triggers: words("Triggers"),
      triggeredBy: words("TriggeredBy"),
      ...writeSequence(
        NEEDS,
        names("Requires", "Requisite", "BindsTo", "Wants"),
      ),
    },
  };
}

/** Under `--root`, a tree's unit takes the place of the machine's that has its name. */
async function allUnits(
  system: System,
  reason: { isChange: boolean },
): Promise<Properties[]> {
  const ofTree = await unitsOfTree(system);
  if (ofTree.length === 0) return survey.read(system, reason);
  const names = new Set(ofTree.map(({ Id }) => Id));
  const ofMachine = await survey.read(system, reason).catch(unlessTree(system));
  return [...ofMachine.filter(({ Id }) => !names.has(Id)), ...ofTree];
}

export const UnitCategory = category({
  everySeconds: 2,
  follow: (system, follower) => followUnits(system, { ...follower, survey }),
  load: async (system, reason) =>
    (await allUnits(system, reason)).map(unitItem),
  associations: { [UNITS]: { parentLists: NEEDS } },
  /** An alias, a name without `.service`, or an instance that is not loaded. */
  async find(system, selector) {
    const name = fullName(selector);
    if (!isUnitName(name) || isTemplate(name)) return undefined;
    // systemd makes up a device or a slice for any name that it is asked about.
    if (["device", "slice"].includes(typeOf(name))) return undefined;
    const ofTree = await unitOfTree(system, name);
    if (ofTree) return unitItem(ofTree);
    const [unit] = await show(system, [name]).catch(unlessTree(system));
    return unit && unit.LoadState !== "not-found" ? unitItem(unit) : undefined;
  },
});
