// The log outlives a plugin's version, so a stored inverse may be in a form that its command no longer takes.
import type { FormerCall, Manifest } from "../../../plugins/sdk/manifest.ts";
import { PLACEHOLDER } from "../../../plugins/sdk/manifest_command.ts";
import { own } from "../../shared/basics/own.ts";
import { firstGroup } from "../../shared/basics/pattern.ts";
import type { StoredCall } from "../database/audit.ts";

/** What is kept of each parameter, or undefined unless the call has just this form. */
function valuesIn(
  { command, params, exact }: StoredCall,
  former: FormerCall,
): Map<string, string> | undefined {
  if (exact || command !== former.command) return undefined;
  const values = new Map<string, string>();
  for (const [key, value] of Object.entries(params)) {
    const pattern = own(former.params, key);
    if (pattern === undefined || typeof value === "object") return undefined;
    // The look-arounds stand for the ends of the whole text, where ^ and $ would match at each line.
    const kept = firstGroup(`(?<![^])(?:${pattern})(?![^])`, `${value}`);
    if (kept === undefined) return undefined;
    values.set(key, kept);
  }
  return values.size === Object.keys(former.params).length ? values : undefined;
}

/** Stored calls as today's manifest would make them. They are then checked as any plan is. */
export function inPresentForm(
  calls: readonly StoredCall[],
  { formerCalls = [] }: Pick<Manifest, "formerCalls">,
): StoredCall[] {
  return calls.flatMap((call) => {
    for (const former of formerCalls) {
      const values = valuesIn(call, former);
      if (!values) continue;
      const fill = (text: string): string =>
        text.replace(PLACEHOLDER, (_, key) => values.get(key) ?? "");
      return former.now.map(({ command, params }) => ({
        ...call,
        command,
        params: Object.fromEntries(
          Object.entries(params).map(([key, text]) => [key, fill(text)]),
        ),
      }));
    }
    return call;
  });
}
