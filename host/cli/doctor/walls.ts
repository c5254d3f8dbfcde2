import {
  type Wall,
  wallBuilder,
  WALLS,
} from "../../broker/confinement/walls.ts";
import type { Stage } from "../../broker/confinement/stage.ts";
import { type Diagnosis, ok, warning } from "./diagnosis.ts";

const ADVICE: Readonly<Record<Wall, { name: string; mend: string }>> = {
  user: {
    name: "own user",
    mend: "Run the server, and this check, with sudo.",
  },
  privileges: { name: "no new privileges", mend: "Install util-linux." },
  limits: { name: "resource limits", mend: "Install util-linux." },
  network: {
    name: "no network",
    mend:
      "Make unshare --net work: it needs util-linux, and root with CAP_SYS_ADMIN or else user namespaces.",
  },
  files: {
    name: "closed file system",
    mend:
      "Boot Linux 5.13 or later with landlock in its lsm= list; in a container, allow the landlock system calls.",
  },
};

/** Tries each wall in the way that the server does. */
export async function checkWalls(stage: Stage): Promise<Diagnosis[]> {
  const cell = { place: stage.frontPlace, read: [], needsNetwork: false };
  const { up } = await wallBuilder(stage)(cell);
  return [
    ok(up.map((wall) => ADVICE[wall].name).join(", ")),
    ...WALLS.filter((wall) => !up.includes(wall)).map((wall) =>
      warning(`plugins lack the wall "${ADVICE[wall].name}"`, ADVICE[wall].mend)
    ),
  ];
}
