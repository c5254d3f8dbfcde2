import { join } from "node:path";
import { replaceProcess } from "../../broker/os/c_calls.ts";
import { LEAN_RUNTIME } from "../../broker/confinement/lean_runtime.ts";
import { type BrokerSettings, HANDOVER } from "../../broker/settings.ts";

/**
 * Replaces this process, under the same pid, with the broker's bundle in a lean runtime. What stays
 * running as root then holds nothing of the command line or of the build.
 */
export function becomeBroker(settings: BrokerSettings): never {
  // V8 obeys the last of two flags, so those that the administrator set come after ours.
  const v8Flags = [LEAN_RUNTIME.DENO_V8_FLAGS, Deno.env.get("DENO_V8_FLAGS")];
  const env = {
    ...LEAN_RUNTIME,
    DENO_V8_FLAGS: v8Flags.filter(Boolean).join(),
    [HANDOVER]: JSON.stringify(settings),
  };
  for (const [name, value] of Object.entries(env)) Deno.env.set(name, value);
  const flags = ["--quiet", "--allow-all", "--no-config", "--no-code-cache"];
  replaceProcess([
    Deno.execPath(),
    "run",
    ...flags,
    join(settings.built, "broker.js"),
  ]);
}
