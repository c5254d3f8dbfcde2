import type { JSX } from "preact";
import type { ViewParams } from "../../host/front/api/views.ts";
import { TaskButton } from "../nodes/links.tsx";
import { Notice } from "../nodes/states.tsx";
import { t } from "../state/session.ts";
import { useView } from "../state/use_view.ts";

/** Names the programs that the page needs and the machine lacks, and offers to install them. */
export function Needs(page: ViewParams["needs"]): JSX.Element | null {
  const { missing = [], install } = useView("needs", page).model ?? {};
  if (missing.length === 0) return null;
  const byPackage = Map.groupBy(missing, (need) => need.package);
  const label = t("needs.install", [...byPackage.keys()].join(", "));
  return (
    <Notice tone="warning">
      <div class="needs">
        <div>
          {[...byPackage].map(([name, needs]) => (
            <p key={name}>
              {t(
                "needs.missing",
                needs.map(({ program }) => program).join(", "),
                name,
              )}
            </p>
          ))}
        </div>
        {install && <TaskButton task={{ ...install, label }} />}
      </div>
    </Notice>
  );
}
