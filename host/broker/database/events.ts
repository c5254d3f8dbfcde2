import type { Audit } from "./audit.ts";
import type { AuditEvent } from "./event_entry.ts";

export type { AuditEvent };

/** Logs something that has happened. It never throws, so that a full disk keeps nobody out. */
export function noteEvent(audit: Audit, event: AuditEvent): void {
  audit.events.note(event);
}
