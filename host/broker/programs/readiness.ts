import { Problem } from "../../../plugins/sdk/problem.ts";
import { capture } from "./execute.ts";
import { log } from "../os/log.ts";

/** Tells systemd, if it is waiting, so that `systemctl start` returns when the server answers. */
export async function reportReady(): Promise<void> {
  const socket = Deno.env.get("NOTIFY_SOCKET");
  if (!socket) return;
  const argv = ["env", `NOTIFY_SOCKET=${socket}`, "systemd-notify", "--ready"];
  const complaint = await capture({ argv }).then(
    ({ stderr }) => stderr,
    (error) => Problem.from(error).message,
  );
  if (complaint) log(`cannot tell systemd of the start: ${complaint}`);
}
