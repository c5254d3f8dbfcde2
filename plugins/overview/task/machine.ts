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

export const hostChanged = (...attrs: string[]): TaskResult => ({
  category: HOST.category,
  selectors: [HOST.selector],
  event: "changed",
  attrs,
});
