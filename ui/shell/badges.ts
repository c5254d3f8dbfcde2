import type { Badge, Link } from "../../host/shared/messages/views.ts";

const MAX_COUNT = 99;
const WORST_FIRST = ["danger", "warning", "accent", "neutral"];

/**
 * The attributes of a link that shows the badges of these pages as one. The style sheet draws the
 * count, so that the link keeps its name, and a screen reader takes the title for its description.
 */
export function badgeAttributes(
  pages: readonly Link[],
  badges: Readonly<Record<string, Badge>> = {},
): Record<string, string | undefined> {
  const shown = [...new Set(pages.map(({ path }) => path))]
    .flatMap((path) => badges[path] ?? []);
  if (shown.length === 0) return {};
  const count = shown.reduce((sum, { count }) => sum + count, 0);
  return {
    "data-badge": count > MAX_COUNT ? `${MAX_COUNT}+` : `${count}`,
    "data-badge-tone": WORST_FIRST.find((worst) =>
      shown.some(({ tone }) => tone === worst)
    ),
    title: shown.map(({ label }) => label).join("\n"),
  };
}
