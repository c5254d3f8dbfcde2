// Nodes that watch views of their own, so that a slow one holds up nothing else on the page.
import type { JSX } from "preact";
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

function SlotPart(
  { name, part, about }: { name: string; part: string; about?: string },
): JSX.Element {
  const { model, problem } = useView("page", { slot: { name, part, about } });
  // What a person may not see is no fault of the page.
  if (problem?.code === "forbidden") return <span hidden />;
  if (problem) return <Fault reason={problem.reason} />;
  if (model?.type !== "content") {
    return <span class="awaited">{t("state.loading")}</span>;
  }
  const { content } = model;
  const nodes = typeof content === "object" && content.type === "stack"
    ? content.children
    : [content];
  return <>{nodes.map((node, index) => <Draw key={index} node={node} />)}</>;
}

/** The style sheet hides `empty` while there is a card, panel or fault, or a part that has not answered. */
export function Slot(
  { node: { name, parts, empty, about } }: {
    node: Extract<Drawn, { type: "slot" }>;
  },
): JSX.Element {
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
        />
      ))}
    </div>
  );
}
