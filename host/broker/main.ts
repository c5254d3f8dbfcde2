// The entry of the broker, the one process that stays root. `tickbird serve` replaces itself with
// the bundle that is built from this file.
import { launch } from "./launch.ts";
import { exitCodeOf } from "./os/exit_code.ts";
import { type BrokerSettings, HANDOVER } from "./settings.ts";

const settings: BrokerSettings = JSON.parse(Deno.env.get(HANDOVER) ?? "");
// This is the name that `ps` and `top` show.
Deno.writeTextFileSync("/proc/self/comm", "tickbird");
Deno.exit(await exitCodeOf(() => launch(settings)));
