// systemd's signals, as `busctl monitor --json=short` prints them.
import { z } from "@tickbird/sdk";

export type Signal =
  /** systemd unloads a unit that is inactive and that nothing refers to. */
  | { readonly kind: "changed" | "unloaded"; readonly unit: string }
  /** Between the first two, every unit is unloaded and loaded again. */
  | { readonly kind: "reloading" | "reloaded" | "files" };

const UNIT_PATH = "/org/freedesktop/systemd1/unit/";
const Message = z.object({
  path: z.string(),
  member: z.string(),
  payload: z.object({ data: z.array(z.unknown()).optional() }).optional(),
});

function messageIn(line: string): z.infer<typeof Message> | undefined {
  try {
    return Message.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** Gives undefined for a line that says nothing about units. */
export function parseSignal(line: string): Signal | undefined {
  const { path = "", member, payload } = messageIn(line) ?? {};
  const [first] = payload?.data ?? [];
  if (member === "PropertiesChanged" && path.startsWith(UNIT_PATH)) {
    const unit = path.slice(UNIT_PATH.length).replace(
      /_([\da-f]{2})/g,
      (_, code) => String.fromCharCode(parseInt(code, 16)),
    );
    return { kind: "changed", unit };
  }
  if (member === "UnitNew") return { kind: "changed", unit: `${first}` };
  if (member === "UnitRemoved") return { kind: "unloaded", unit: `${first}` };
  if (member === "Reloading") return { kind: first ? "reloading" : "reloaded" };
  return member === "UnitFilesChanged" ? { kind: "files" } : undefined;
}
