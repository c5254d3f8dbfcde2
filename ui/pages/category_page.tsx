import type { JSX } from "preact";
import { route } from "../state/router.ts";
import { ManagerPage } from "./manager_page.tsx";
import { Needs } from "./needs.tsx";

/** The page that a Category has in place of its table. Its plugin is given the address's parameters. */
export function CategoryPage({ category }: { category: string }): JSX.Element {
  const query = Object.fromEntries(route.value.query);
  return (
    <ManagerPage own={{ category, query }}>
      <Needs kind="category" name={category} />
    </ManagerPage>
  );
}
