import type { JSX } from "preact";
import type { ShownFile } from "../../host/shared/messages/run.ts";
import { t } from "../state/session.ts";

/** A longer diff is cut short here. The command line and the API give all of it. */
const MAX_LINES = 2000;

function Line({ text }: { text: string }): JSX.Element {
  if (text.startsWith("+")) return <ins>{text}</ins>;
  if (text.startsWith("-")) return <del>{text}</del>;
  return <span class={/^[@\\]/.test(text) ? "place" : undefined}>{text}</span>;
}

/** What a file step changes. */
export function Diff(
  { file: { path, change, withheld, diff = "" } }: { file: ShownFile },
): JSX.Element {
  // The first two lines name the file, and the last is empty.
  const lines = diff.split("\n").slice(2, -1);
  const more = lines.length - MAX_LINES;
  return (
    <figure class="diff">
      <figcaption>
        <code>{path}</code>
        <span class="badge">{t(`diff.${change}`)}</span>
      </figcaption>
      {lines.length > 0 && (
        <pre
          tabIndex={0}
        >{lines.slice(0, MAX_LINES).map((text, index) => <Line key={index} text={text} />)}</pre>
      )}
      {withheld && <p>{t(`diff.${withheld}`)}</p>}
      {more > 0 && <p>{t("diff.more", more)}</p>}
    </figure>
  );
}
