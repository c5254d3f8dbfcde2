import {
  category,
  type Item,
  type Renderers,
  type ResourceStack,
  ui,
  z,
} from "@tickbird/sdk";

export const SESSIONS = "SessionCategory";

const Session = z.object({
  id: z.string(),
  user: z.string(),
  address: z.string(),
  via: z.string(),
  factor: z.string().optional(),
  browser: z.boolean(),
  since: z.string(),
  ends: z.string(),
});

export const SessionCategory = category({
  watch: ["tickbird:sessions"],
  load: async ({ query }) =>
    z.array(Session).parse(JSON.parse((await query("listSessions")).stdout))
      .map(({ id, ...attrs }) => ({ selector: id, attrs })),
});

/** How someone proved to Tickbird who they are, in words. */
export function proofOf({ attrs }: Item, resources: ResourceStack): string {
  const { via, factor } = attrs;
  const first = resources.getString(`Via.${via}`, `${via}`);
  // A passkey that signs in by itself is both.
  if (!factor || factor === via) return first;
  const second = resources.getString(`Factor.${factor}`, `${factor}`);
  return resources.format("Via.withFactor", first, second);
}

export const SessionRenderers: Renderers = {
  renderName: ({ attrs }, { resources }) =>
    resources.format("Session.name", attrs.user, attrs.address),
  renderCell: (item, { name, resources }) =>
    name === "user"
      ? ui.link(`item.${SESSIONS}/${item.selector}`, `${item.attrs.user}`)
      : proofOf(item, resources),
  renderField: (item, { resources }) => proofOf(item, resources),
};
