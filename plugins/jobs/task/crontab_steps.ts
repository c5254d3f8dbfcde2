// From the jobs that a person chose to the steps that change their crontabs.
import {
  type Item,
  oncePerRequest,
  type OperandContext,
  type PlanContext,
  Problem,
  type Step,
  type UserContext,
} from "@tickbird/sdk";
import { isTimer } from "../category/job.ts";
import {
  type Crontab,
  type Edit,
  edited,
  type Job,
  jobsIn,
} from "../cron/crontab.ts";
import { barredBy } from "../cron/files.ts";
import {
  type Place,
  placeAt,
  placeOfJob,
  selectorOf,
  SYSTEM_CRONTAB,
} from "../cron/place.ts";

export interface Rewrite {
  readonly place: Place;
  readonly before: string | undefined;
  readonly after: string;
}

export const crontabOf = (place: Place, text = ""): Crontab => ({
  text,
  hasUsers: !place.owner,
});

export const currentText = oncePerRequest(
  (context: UserContext, path: string) => {
    const { command, params } = placeAt(path);
    return context.files.current(command, params);
  },
);

/** Why this person may not touch a user's crontab. `crontab` holds even root to the two lists. */
export async function refusalFor(
  context: UserContext,
  owner: string,
): Promise<string | undefined> {
  const { user, resources } = context;
  if (!user.isAdministrator && owner !== user.name) {
    return resources.getString("Error.notYours");
  }
  const list = await barredBy(context, owner);
  return list && resources.format("Error.barred", owner, list);
}

/** The prerequisite of every Task that acts on jobs. */
export async function requireOwnersAllowed(
  context: OperandContext,
): Promise<undefined> {
  for (
    const owner of new Set(context.operands.map(({ attrs }) => attrs.owner))
  ) {
    const refusal = owner && await refusalFor(context, `${owner}`);
    if (refusal) throw new Problem("forbidden", refusal);
  }
}

/** A cron job's selector comes from its line, so a job that someone else has edited is not found. */
export function operandGone(
  { user, resources }: UserContext,
  selector: string,
): string | undefined {
  const place = placeOfJob(selector);
  return place && (user.isAdministrator || place.owner === user.name)
    ? resources.format("Error.changed", place.path)
    : undefined;
}

/** The job that an Item stands for, in the text that its file has now. */
export function jobOf(
  { resources }: UserContext,
  { selector, attrs }: Item,
  text?: string,
): Job {
  const place = placeAt(`${attrs.path}`);
  const job = jobsIn(crontabOf(place, text)).find((job) =>
    selectorOf(place, job) === selector
  );
  if (job) return job;
  throw new Problem("conflict", resources.format("Error.changed", place.path));
}

/** What an edit of each operand that is cron's makes of their files. */
export function rewrites(
  context: OperandContext,
  edit: Edit,
): Promise<Rewrite[]> {
  const byPath = Map.groupBy(
    context.operands.filter((item) => !isTimer(item)),
    ({ attrs }) => `${attrs.path}`,
  );
  return Array.fromAsync(byPath, async ([path, items]) => {
    const [place, before] = [placeAt(path), await currentText(context, path)];
    const jobs = items.map((item) => jobOf(context, item, before));
    return {
      place,
      before,
      after: edited(crontabOf(place, before), jobs, edit),
    };
  });
}

/** A crontab that has nothing left in it is removed. */
export function stepFor(
  { writeFile }: Pick<PlanContext<unknown>, "writeFile">,
  { place, before, after }: Rewrite,
): Step {
  const isGone = after === "" && place.path !== SYSTEM_CRONTAB;
  return writeFile(place.command, place.params, {
    before,
    after: isGone ? undefined : after,
  });
}

/** The selectors that one text of a crontab has and another lacks. */
export function selectorsOnlyIn(
  place: Place,
  text?: string,
  other?: string,
): string[] {
  const selectors = (text?: string): Set<string> =>
    new Set(
      jobsIn(crontabOf(place, text)).map((job) => selectorOf(place, job)),
    );
  return [...selectors(text).difference(selectors(other))];
}
