import type { Drawn } from "../../shared/messages/drawn.ts";

/** The words of a Drawn, for filtering, sorting and export. */
export function textOf(drawn: Drawn): string {
  if (typeof drawn === "string") return drawn;
  if ("text" in drawn) return drawn.text;
  if ("children" in drawn) {
    const apart = drawn.type === "stack" || drawn.type === "grid";
    return drawn.children.map(textOf).join(apart ? " " : "");
  }
  if (drawn.type === "card" || drawn.type === "header") return drawn.title;
  return drawn.type === "icon" ? drawn.label ?? "" : "";
}
