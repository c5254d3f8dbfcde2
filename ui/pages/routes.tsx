import type { JSX } from "preact";
import type { Route } from "../state/router.ts";
import { t } from "../state/session.ts";
import { CategoryPage } from "./category_page.tsx";
import { ItemView } from "./item_page.tsx";
import { ManagerPage } from "./manager_page.tsx";
import { Needs } from "./needs.tsx";
import { RunPage } from "./run_page.tsx";
import { parentIn } from "./table_parent.tsx";
import { TablePage } from "./table_page.tsx";
import { TaskPage } from "./task_page.tsx";
import { TreePage } from "./tree_page.tsx";
import { Unready } from "./unready.tsx";
import { FactorsPage } from "../sign_in/factors_page.tsx";

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** The page at an address. The key gives each address a page of its own, with fresh state. */
export function pageAt({ path, query }: Route): JSX.Element {
  const [kind, name = "", ...rest] = path.split("/").map(decoded);
  switch (kind) {
    case "":
      return <ManagerPage key={path} />;
    case "page":
    case "frame":
      return <ManagerPage key={path} {...{ [kind]: Number(name) || 0 }} />;
    case "taskset":
      return <ManagerPage key={path} taskset={name} />;
    case "table":
      return (
        <TablePage
          key={`${path} ${parentIn(query)?.category}`}
          category={name}
        />
      );
    case "view":
      return <CategoryPage key={path} category={name} />;
    case "item":
      return (
        <div key={path} class="page">
          <Needs kind="category" name={name} />
          <ItemView category={name} selector={rest.join("/")} />
        </div>
      );
    case "tree":
      return <TreePage key={path} name={name} />;
    case "task":
      return <TaskPage key={`${path}?${query}`} task={name} query={query} />;
    case "run":
      return <RunPage key={path} id={name} />;
    case "security":
      return <FactorsPage key={path} />;
    default:
      return (
        <div class="page">
          <Unready problem={{ code: "notFound", reason: t("state.noPage") }} />
        </div>
      );
  }
}
