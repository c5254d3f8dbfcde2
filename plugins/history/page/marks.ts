// The events on the time axis.
import {
  type Item,
  Problem,
  type Span,
  type TimelineMark,
  type Tone,
  type UserContext,
} from "@tickbird/sdk";

const ACTIVITY = "tickbird.activity.category.ActivityCategory";
/** Together they are fewer than a timeline takes. */
export const MAX_RUNS = 500;
const MAX_BOOTS = 400;
const MAX_TEXT = 200;

const TONES: Readonly<Record<string, Tone>> = {
  failed: "danger",
  rollbackFailed: "danger",
  cancelled: "warning",
  interrupted: "warning",
};

const within = (time: number, { from, to }: Span): boolean =>
  time >= from && time <= to;

const shortened = (text: string): string =>
  text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT).toWellFormed()}…` : text;

function markOf(
  { selector, attrs }: Item,
  { resources }: UserContext,
): TimelineMark {
  const title = `${attrs[`title_${resources.locale}`] ?? attrs.title}`;
  const outcome = resources.getString(`Outcome.${attrs.outcome}`, undefined);
  return {
    time: Date.parse(`${attrs.started}`),
    label: shortened(
      attrs.undoes ? resources.format("Mark.undoOf", title) : title,
    ),
    detail: shortened(
      [outcome, attrs.user, attrs.items].filter(Boolean).join(" · "),
    ),
    tone: TONES[`${attrs.outcome}`] ?? "accent",
    target: `item.${ACTIVITY}/${selector}`,
  };
}

/** The newest runs of a span that this person may see. `note` says what is left out, and why. */
export async function runMarks(
  context: UserContext,
  span: Span,
): Promise<{ marks: TimelineMark[]; note?: string }> {
  const { categories, resources } = context;
  try {
    const marks = (await categories.list(ACTIVITY))
      // A refused run changed nothing.
      .filter(({ attrs: { started, outcome } }) =>
        outcome !== "refused" && within(Date.parse(`${started}`), span)
      )
      .map((run) => markOf(run, context)).sort((a, b) => a.time - b.time);
    return {
      marks: marks.slice(-MAX_RUNS),
      note: marks.length > MAX_RUNS
        ? resources.format("Mark.tooMany", MAX_RUNS, marks.length)
        : undefined,
    };
  } catch (error) {
    const { code, message } = Problem.from(error);
    if (code === "notFound" || code === "forbidden") return { marks: [] };
    return { marks: [], note: resources.format("Mark.unread", message) };
  }
}

export function bootMarks(
  boots: readonly number[],
  { span, label }: { span: Span; label: string },
): TimelineMark[] {
  return boots.filter((time) => within(time, span)).slice(-MAX_BOOTS)
    .map((time) => ({ time, label, tone: "neutral" }));
}
