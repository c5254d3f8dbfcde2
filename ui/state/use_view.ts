import { useEffect, useMemo, useState } from "preact/hooks";
import type { ViewParams } from "../../host/front/api/views.ts";
import type { WireProblem } from "../../host/shared/messages/values.ts";
import type { ViewModels } from "../../host/shared/messages/views.ts";
import { call, socket, watchers } from "./link.ts";
import { RequestError } from "./request_error.ts";
import { isVisible } from "./visibility.ts";
import { eventCompleter } from "./whole_event.ts";

export interface Seen<Model> {
  readonly model?: Model;
  readonly problem?: Pick<WireProblem, "code" | "reason">;
}

/** A hidden tab still shows its title, and must know of a countdown before the link is cut. */
const ALWAYS_WATCHED: readonly (keyof ViewModels)[] = ["title", "probation"];

let nextId = 1;

/**
 * A live view's model. When the parameters change, or the connection or a plugin is down, the last
 * model stays, so the page keeps its place. So it does in a hidden tab, which watches a view only
 * until it has something to show.
 */
export function useView<Name extends keyof ViewModels>(
  view: Name,
  params: ViewParams[Name],
): Seen<ViewModels[Name]> {
  const id = useMemo(() => `${nextId++}`, []);
  const [seen, setSeen] = useState<Seen<ViewModels[Name]>>({});
  // Without a connection there is nothing to end.
  const unwatch = (): void =>
    void call("views", { action: "unwatch", id }).catch(() => {});

  useEffect(() => {
    const complete = eventCompleter();
    watchers.set(id, (event) => {
      const { model, problem } = complete(event);
      setSeen((last) => ({
        model: problem?.code === "unavailable"
          ? last.model
          : model as ViewModels[Name],
        problem,
      }));
    });
    return () => {
      watchers.delete(id);
      unwatch();
    };
  }, []);

  const isWanted = isVisible.value || ALWAYS_WATCHED.includes(view) ||
    (seen.model === undefined && !seen.problem);

  useEffect(() => {
    if (!socket.value) return;
    if (!isWanted) return unwatch();
    call("views", { action: "watch", id, view, params }).catch((error) => {
      const { code, message } = RequestError.from(error);
      if (code !== 0 && code !== 401) {
        setSeen({ problem: { code: "invalid", reason: message } });
      }
    });
  }, [socket.value, isWanted, JSON.stringify(params)]);

  return seen;
}
