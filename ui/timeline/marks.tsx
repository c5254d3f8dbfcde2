import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { DrawnTimeline } from "../../host/shared/messages/drawn.ts";
import { t } from "../state/session.ts";
import { momentText } from "./words.ts";

const FIRST_SHOWN = 10;

/** The marks of the time axis in words, newest first. */
export function Marks(
  { marks }: Required<Pick<DrawnTimeline, "marks">>,
): JSX.Element | null {
  const [showsAll, setShowsAll] = useState(false);
  if (marks.length === 0) return null;
  const shown = marks.toSorted((a, b) => b.time - a.time)
    .slice(0, showsAll ? undefined : FIRST_SHOWN);
  return (
    <section class="panel marks">
      <h2>{t("timeline.marks")}</h2>
      <ul>
        {shown.map(({ time, label, detail, tone, path }, index) => (
          <li key={index}>
            <i data-tone={tone ?? "accent"} />
            <time dateTime={new Date(time).toISOString()}>
              {momentText(time)}
            </time>
            <span>
              {path ? <a href={path}>{label}</a> : label}{" "}
              <small>{detail}</small>
            </span>
          </li>
        ))}
      </ul>
      {shown.length < marks.length && (
        <button
          type="button"
          class="button quiet"
          onClick={() => setShowsAll(true)}
        >
          {t("timeline.moreMarks", marks.length - shown.length)}
        </button>
      )}
    </section>
  );
}
