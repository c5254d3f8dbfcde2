import type { JSX } from "preact";
import { t } from "../state/session.ts";

const USUAL_SECONDS = 90;
const CHOICES = [30, 60, USUAL_SECONDS, 300, 900];

/** Chooses after how many seconds a change is reverted unless it is kept. Zero keeps it at once. */
export function RevertAfter(
  { seconds, onChoose }: {
    seconds: number;
    onChoose: (seconds: number) => void;
  },
): JSX.Element {
  const choices = [...new Set([...CHOICES, seconds])].filter(Boolean).sort((
    a,
    b,
  ) => a - b);
  return (
    <label class="revert-after">
      {t("probation.choose")}
      <select
        value={seconds}
        onChange={(event) => onChoose(+event.currentTarget.value)}
      >
        {choices.map((choice) => (
          <option key={choice} value={choice}>
            {choice % 60 === 0 && choice > 60
              ? t("probation.minutes", choice / 60)
              : t("probation.seconds", choice)}
          </option>
        ))}
        <option value={0}>{t("probation.never")}</option>
      </select>
    </label>
  );
}
