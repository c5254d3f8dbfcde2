// Other plugins' Categories, any of which may be absent.
import { type Item, Problem, type UserContext } from "@tickbird/sdk";

export const UNITS = "tickbird.services.category.UnitCategory";
export const MOUNTS = "tickbird.storage.category.MountCategory";
export const UPGRADES = "tickbird.updates.category.UpgradeCategory";

interface Listing {
  readonly items: readonly Item[];
  /** Why it cannot be read. */
  readonly reason?: string;
}

/** A plugin that is not installed, or that the person may not see, has no Items and needs no excuse. */
export async function listing(
  { categories }: UserContext,
  category: string,
): Promise<Listing> {
  try {
    return { items: await categories.list(category) };
  } catch (error) {
    const { code, message } = Problem.from(error);
    const isNormal = code === "notFound" || code === "forbidden";
    return { items: [], reason: isNormal ? undefined : message };
  }
}
