// Entries of the audit log that are no Task's run.

export const EVENT_TITLES = {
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
  readonly kind: keyof typeof EVENT_TITLES;
  /** The account that it is about. It is empty if no account has the name that was typed. */
  readonly user: string;
  /** Set once that account has been deleted or renamed, so that a namesake does not see the entry. */
  readonly userIsGone?: boolean;
  /** Where the person was. It is empty for what happened by itself. */
  readonly address: string;
  /** How it was done or why it happened, as in "with a passkey" or "its time ran out". */
  readonly detail: string;
}

/** One or more like events, as they are stored. */
export interface EventEntry extends AuditEvent {
  readonly id: string;
  readonly title: string;
  readonly outcome: "succeeded" | "refused";
  /** The times of the first and of the last of them. */
  readonly started: string;
  readonly finished: string;
  readonly count: number;
}
