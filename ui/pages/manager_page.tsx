import type { JSX } from "preact";
import type { ViewParams } from "../../host/front/api/views.ts";
import type { PageModel } from "../../host/shared/messages/views.ts";
import { Draw } from "../nodes/draw.tsx";
import { LinkCard } from "../nodes/links.tsx";
import { Fault } from "../nodes/states.tsx";
import { Search } from "../shell/search.tsx";
import { route, setQuery } from "../state/router.ts";
import { t } from "../state/session.ts";
import { onThisServer, useTitle } from "../state/title.ts";
import { useView } from "../state/use_view.ts";
import { ShownPage } from "./unready.tsx";

function TaskList(
  { model }: { model: Extract<PageModel, { type: "tasks" }> },
): JSX.Element {
  const { tasksets, tasksetsText, groups } = model;
  return (
    <>
      {tasksets.length > 0 && (
        <section class="section">
          <h2>{t("manager.tasksets")}</h2>
          {tasksetsText && (
            <div class="intro">
              <Draw node={tasksetsText} />
            </div>
          )}
          <div class="cards">
            {tasksets.map((link) => <LinkCard key={link.path} link={link} />)}
          </div>
        </section>
      )}
      {groups.map(({ title, intro, tasks, faults }) => (
        <section key={title} class="section">
          <h2>{title}</h2>
          {intro && (
            <div class="intro">
              <Draw node={intro} />
            </div>
          )}
          <div class="cards">
            {tasks.map((task) => <LinkCard key={task.name} link={task} />)}
          </div>
          {faults.map((reason) => (
            <p key={reason}>
              <Fault reason={reason} />
            </p>
          ))}
          {tasks.length + faults.length === 0 && (
            <p class="empty">{t("table.empty")}</p>
          )}
        </section>
      ))}
    </>
  );
}

function hasHeader(model: PageModel): boolean {
  const content = model.type === "content" ? model.content : "";
  const [first] = typeof content === "object" && content.type === "stack"
    ? content.children
    : [];
  return typeof first === "object" && first.type === "header";
}

/** The Task Manager's display area. `children` come above it. */
export function ManagerPage(
  { children, ...params }: ViewParams["page"] & { children?: JSX.Element },
): JSX.Element {
  const seen = useView("page", params);
  // The first page goes by the Task Manager's own title.
  useTitle(route.value.path ? onThisServer(seen.model?.title) : undefined);
  return (
    <div class="page">
      {children}
      <ShownPage seen={seen}>
        {(model) => (
          <>
            {!hasHeader(model) && (
              <header class="page-header">
                <h1>{model.title}</h1>
              </header>
            )}
            {model.type === "tasks" && <TaskList model={model} />}
            {model.type === "content" && (
              <div class="content">
                <Draw node={model.content} />
              </div>
            )}
            {model.type === "search" && (
              <div class="panel narrow">
                <Search
                  query={route.value.query.get("q") ?? ""}
                  onQuery={(q) => setQuery({ q })}
                />
              </div>
            )}
          </>
        )}
      </ShownPage>
    </div>
  );
}
