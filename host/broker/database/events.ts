// Entries of the audit log that are no Task's run.
import type { Audit } from "./audit.ts";

const TITLES = {
  signIn: "Sign In",
  signInRefused: "Sign In",
  factorAdded: "Add Second Factor",
  factorRemoved: "Remove Second Factor",
  factorsReset: "Reset Second Factors",
  recoveryCodesMade: "Make Recovery Codes",
  keyEnded: "End API Key",
  grantEnded: "End Grant",
} as const;

export interface AuditEvent {
  readonly kind: keyof typeof TITLES;
  /** The account that it is about. It is empty if no account has the name that was typed. */
  readonly user: string;
  /** Where the person was. It is empty for what happened by itself. */
  readonly address: string;
  /** How it was done or why it happened, as in "with a passkey" or "its time ran out". */
  readonly detail: string;
}

export function noteEvent(
  audit: Audit,
  { kind, user, address, detail }: AuditEvent,
): void {
  audit.add({
    ...{ user, address, plugin: "", task: "" },
    title: `${TITLES[kind]}: ${detail}`,
    outcome: kind === "signInRefused" ? "refused" : "succeeded",
  });
}
