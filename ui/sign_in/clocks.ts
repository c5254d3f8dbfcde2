import { t } from "../state/session.ts";

/** Codes still pass while the clocks are this far apart. */
const TOLERATED_MS = 30_000;

/** Says so if the server's clock is too far from this device's. Call it as soon as the server's time arrives. */
export function clockWarning(serverTime: number): string | undefined {
  const aheadMs = serverTime - Date.now();
  if (Math.abs(aheadMs) <= TOLERATED_MS) return undefined;
  return t(
    aheadMs > 0 ? "signIn.clockAhead" : "signIn.clockBehind",
    Math.round(Math.abs(aheadMs) / 60_000),
  );
}
