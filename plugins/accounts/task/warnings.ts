import { type Node, ui } from "@tickbird/sdk";

type Warning = string | undefined;

/** Warnings as parts of a Form. */
export function shown(...warnings: Warning[]): { show: Node }[] {
  return warnings.flatMap((text) =>
    text ? [{ show: ui.text(text, { tone: "warning" }) }] : []
  );
}

/** The same as a result's note, which previews carry too. */
export function noted(...warnings: Warning[]): Warning {
  return warnings.filter(Boolean).join(" ") || undefined;
}
