// The entry of the broker's bundle, which `tickbird serve` turns into.
import { HANDOVER, type Handover } from "../launch/become_broker.ts";
import { launch } from "../launch/launch.ts";
import { setProductFolder } from "../launch/paths.ts";
import { exitCodeOf } from "./exit_code.ts";

const { settings, built, productFolder }: Handover = JSON.parse(
  Deno.env.get(HANDOVER) ?? "",
);
setProductFolder(productFolder);
// What `ps` and `top` call it.
Deno.writeTextFileSync("/proc/self/comm", "tickbird");
Deno.exit(await exitCodeOf(() => launch(settings, built)));
