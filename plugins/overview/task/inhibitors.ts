// The work that a reboot or shutdown would cut short.
import { oncePerRequest, type UserContext, z } from "@tickbird/sdk";

/** dpkg holds this while it changes packages. Unlike apt, it tells logind nothing. */
const DPKG_LOCK = "/var/lib/dpkg/lock";
/** From this version on, logind refuses even root while an inhibitor blocks. */
const STRICT_SYSTEMD = 257;

/** Each is what it inhibits, who, why, its mode, and its uid and pid. */
const Inhibitors = z.object({
  data: z.tuple([z.array(
    z.tuple([z.string(), z.string(), z.string(), z.string(), z.int(), z.int()]),
  )]),
});

const Locks = z.object({
  locks: z.array(z.object({
    command: z.string().nullable(),
    pid: z.coerce.number(),
    path: z.string().nullable(),
  })),
});

export interface Inhibition {
  /** Sentences that name each program and its reason. */
  readonly text: string;
  /** Whether logind would refuse to schedule anything. */
  readonly barsSchedule: boolean;
}

/** A machine whose logind or file systems hang must still be able to reboot, so no answer is no objection. */
function answerTo<Schema extends z.ZodType>(
  { query }: UserContext,
  { name, schema }: { name: string; schema: Schema },
): Promise<z.output<Schema> | undefined> {
  return query(name).then(({ stdout }) => schema.parse(JSON.parse(stdout)))
    .catch(() => undefined);
}

export const inhibition = oncePerRequest(
  async (context: UserContext): Promise<Inhibition | undefined> => {
    const { query, resources } = context;
    const [listed, held] = await Promise.all([
      answerTo(context, { name: "inhibitors", schema: Inhibitors }),
      answerTo(context, { name: "locks", schema: Locks }),
    ]);
    // An inhibitor of the mode `delay` only asks for a few seconds, which logind gives it.
    const blocking = (listed?.data[0] ?? []).filter(([what, , , mode]) =>
      what.split(":").includes("shutdown") && mode.startsWith("block")
    );
    const sentences = [
      ...blocking.map(([, who, why, , , pid]) =>
        resources.format("Power.inhibitor", who, pid, why.replace(/\.$/, ""))
      ),
      ...(held?.locks ?? []).filter(({ path }) => path === DPKG_LOCK).map((
        { command, pid },
      ) => resources.format("Power.dpkg", command ?? "dpkg", pid)),
    ];
    if (sentences.length === 0) return undefined;
    const version = /\d+/.exec((await query("systemdVersion")).stdout)?.[0];
    return {
      text: sentences.join(" "),
      barsSchedule: Number(version) >= STRICT_SYSTEMD &&
        blocking.some(([, , , mode]) => mode === "block"),
    };
  },
);
