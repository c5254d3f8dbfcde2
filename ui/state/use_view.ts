import { useEffect, useMemo, useState } from "preact/hooks";
import type { ViewParams } from "../../host/front/api/views.ts";
import type { WireProblem } from "../../host/shared/messages/values.ts";
import type { ViewModels } from "../../host/shared/messages/views.ts";
import { call, socket, watchers } from "./link.ts";
import { RequestError } from "./request_error.ts";
import { eventCompleter } from "./whole_event.ts";

export interface Seen<Model> {
  readonly model?: Model;
  readonly problem?: Pick<WireProblem, "code" | "reason">;
}

let nextId = 1;

/**
 * A live view's model. When the parameters change, or the connection or a plugin is down, the last
 * model stays, so the page keeps its place.
 */
export function useView<Name extends keyof ViewModels>(
  view: Name,
  params: ViewParams[Name],
): Seen<ViewModels[Name]> {
  const id = useMemo(() => `${nextId++}`, []);
  const [seen, setSeen] = useState<Seen<ViewModels[Name]>>({});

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
      // Without a connection there is nothing to end.
      call("views", { action: "unwatch", id }).catch(() => {});
    };
  }, []);

  useEffect(() => {
    if (!socket.value) return;
    call("views", { action: "watch", id, view, params }).catch((error) => {
      const { code, message } = RequestError.from(error);
      if (code !== 0 && code !== 401) {
        setSeen({ problem: { code: "invalid", reason: message } });
      }
    });
  }, [socket.value, JSON.stringify(params)]);

  return seen;
}
