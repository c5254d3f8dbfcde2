import { lookUp } from "./name_service.ts";

/** The start of a range that neither Debian's tools nor systemd hand out. */
export const FIRST_SPARE_ID = 60_900;

/** The first number from `id` on that is no user's uid and no group's gid. */
export async function spareId(id: number): Promise<number> {
  const owners = await Promise.all(
    ["passwd", "group"].map((base) => lookUp(base, `${id}`)),
  );
  return owners.flat().length === 0 ? id : spareId(id + 1);
}
