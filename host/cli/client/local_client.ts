import { setTimeout as sleep } from "node:timers/promises";
import type { LocalServer } from "../../shared/messages/local_server.ts";
import { findLocalServer } from "../places/local_server.ts";
import { Client } from "./client.ts";

/** The server writes its record just after it starts to serve a new certificate. */
const RECORD_MS = 500;

/** Connects to the server that is running on a state folder, also while it changes its certificate. */
export async function openLocal(
  stateFolder: string,
): Promise<{ client: Client; local: LocalServer }> {
  const local = findLocalServer(stateFolder);
  try {
    return { client: await Client.open(local.url, local.fingerprint), local };
  } catch (error) {
    if (!local.fingerprint) throw error;
    await sleep(RECORD_MS);
    const { fingerprint } = findLocalServer(stateFolder);
    if (fingerprint === local.fingerprint) throw error;
    return openLocal(stateFolder);
  }
}
