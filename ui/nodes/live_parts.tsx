// Nodes that watch views of their own, so that a slow one holds up nothing else on the page.
import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { Drawn } from "../../host/shared/messages/drawn.ts";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";
import { Draw } from "./draw.tsx";
import { TaskButton } from "./links.tsx";
import { Fault } from "./states.tsx";

export function EmbeddedShelf({ category }: { category: string }): JSX.Element {
  const { model, problem } = useView("shelf", { category });
  const tasks = model?.tasks.filter((task) =>
    !task.takesOperands && !task.barred
  );
  return (
    <div class="buttons">
      {tasks?.map((task) => <TaskButton key={task.name} task={task} />)}
      {problem && problem.code !== "forbidden" && (
        <Fault reason={problem.reason} />
      )}
    </div>
  );
}

/** What has come of one part of a slot. */
type Outcome = "nothing" | "something";

function SlotPart(
  { name, part, about, meanwhile, onAnswer }: {
    name: string;
    part: string;
    about?: string;
    /** What it says until it has answered. */
    meanwhile: string;
    onAnswer: (outcome: Outcome) => void;
  },
): JSX.Element {
  const { model, problem } = useView("page", { slot: { name, part, about } });
  const content = model?.type === "content" ? model.content : undefined;
  const nodes = typeof content === "object" && content.type === "stack"
    ? content.children
    : content === undefined
    ? undefined
    : [content];
  // What a person may not see is no fault of the page.
  const isWithheld = problem?.code === "forbidden";
  const outcome = (problem && !isWithheld) || nodes?.length
    ? "something"
    : (isWithheld || nodes) && "nothing";
  useLayoutEffect(() => outcome && onAnswer(outcome), [outcome]);

  if (isWithheld) return <span hidden />;
  if (problem) return <Fault reason={problem.reason} />;
  if (!nodes) return <span class="awaited">{meanwhile}</span>;
  return <>{nodes.map((node, index) => <Draw key={index} node={node} />)}</>;
}

/** The style sheet hides `empty` while there is a card, panel or fault, or a part that has not answered. */
export function Slot(
  { node: { name, parts, empty, about } }: {
    node: Extract<Drawn, { type: "slot" }>;
  },
): JSX.Element {
  const [answers, setAnswers] = useState<Record<string, Outcome>>({});
  const outcomes = parts.flatMap((part) => answers[part] ?? []);
  // A slot with a card that says that all is well is a list of checks, and tells how far they are.
  const isChecklist = typeof empty === "object" && empty.type === "card";
  const meanwhile = !isChecklist || outcomes.length === 0
    ? t("state.loading")
    : outcomes.includes("something")
    ? t("state.stillChecking")
    : t("state.nothingYet");
  return (
    <div class="slot">
      <div class="vacant">
        <Draw node={empty} />
      </div>
      {parts.map((part) => (
        <SlotPart
          key={`${part} ${about}`}
          name={name}
          part={part}
          about={about}
          meanwhile={meanwhile}
          onAnswer={(outcome) =>
            setAnswers((known) => ({ ...known, [part]: outcome }))}
        />
      ))}
    </div>
  );
}
