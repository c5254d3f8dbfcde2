import {
  type Attributes,
  Problem,
  type TaskResult,
  type UserContext,
} from "@tickbird/sdk";
import { HOST, readHost } from "../category/host.ts";

/** The machine's Attributes, read afresh. Every Task here works through systemd. */
export async function systemdHost(context: UserContext): Promise<Attributes> {
  const { attrs } = await readHost(context);
  if (attrs.hasSystemd) return attrs;
  throw new Problem(
    "unavailable",
    context.resources.getString("Host.noSystemd"),
  );
}

/** Those of the units that have this property, such as `ActiveState=active`. */
export async function unitsWith(
  { query }: UserContext,
  { units, property }: { units: readonly string[]; property: string },
): Promise<string[]> {
  const { stdout } = await query("unitStates", { units });
  const blocks = stdout.split("\n\n");
  return units.filter((_, at) => blocks[at]?.split("\n").includes(property));
}

export const hostChanged = (...attrs: string[]): TaskResult => ({
  category: HOST.category,
  selectors: [HOST.selector],
  event: "changed",
  attrs,
});
