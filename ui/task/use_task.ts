import { useEffect, useRef, useState } from "preact/hooks";
import type { TaskCheck } from "../../host/shared/messages/sandbox_calls.ts";
import type { FormModel } from "../../host/shared/messages/views.ts";
import { call, socket } from "../state/link.ts";
import { RequestError } from "../state/request_error.ts";
import { draftOf, dropDraft, keepDraft } from "./drafts.ts";
import { edited, editOf, type Edits } from "./edits.ts";

const TYPING_PAUSE_MS = 120;
const RETRY_MS = 2000;

interface TaskAddress {
  /** The page's own path and query, under which its draft is kept. */
  readonly page: string;
  readonly task: string;
  readonly operands: readonly string[];
  readonly presets: Readonly<Record<string, string>>;
}

export interface TaskState {
  readonly model?: FormModel;
  /** Why the Task as a whole cannot go on. */
  readonly failure?: RequestError;
  /** Whether the model is that of the data as it stands, with nothing typed since. */
  isCurrent(): boolean;
  /** Whether the inputs began with what the person typed on an earlier visit. */
  readonly restored: boolean;
  /** Forgets all that was typed. */
  discard(): void;
  valueOf(name: string): unknown;
  setValue(name: string, value: unknown): void;
  /** The request for the data as it stands now. Only what was edited is sent. */
  request(): object;
  /** Verifies now, and keeps to this strictness while the person goes on typing. */
  check(verify: TaskCheck["verify"]): Promise<FormModel>;
}

/** One TaskData, which the Form and the Guide share, checked by the server as it changes. */
export function useTask(
  { page, task, operands, presets }: TaskAddress,
): TaskState {
  const [edits, setEdits] = useState(() => draftOf(page));
  const [restored, setRestored] = useState(Object.keys(edits).length > 0);
  const [{ model, failure, asked }, setAnswer] = useState<
    Pick<TaskState, "model" | "failure"> & { asked?: Edits }
  >({});
  const live = useRef({
    edits,
    verify: "typed" as TaskCheck["verify"],
    turn: 0,
    timer: 0,
    secrets: new Set<string>(),
  }).current;
  const request = (): object => ({ task, operands, presets, data: live.edits });

  async function check(verify: TaskCheck["verify"]): Promise<FormModel> {
    const turn = ++live.turn;
    const asked = live.edits;
    live.verify = verify;
    clearTimeout(live.timer);
    try {
      const next = await call<FormModel>("tasks", {
        action: "form",
        ...request(),
        verify,
      });
      for (const name of next.secrets) live.secrets.add(name);
      if (turn === live.turn) setAnswer({ model: next, asked });
      return next;
    } catch (error) {
      const problem = RequestError.from(error);
      // Being offline is said elsewhere, and passes.
      if (turn === live.turn && problem.code !== 0) {
        setAnswer((last) => ({ ...last, failure: problem }));
      }
      throw problem;
    }
  }

  const checkQuietly = (): void => void check(live.verify).catch(() => {});
  useEffect(() => {
    if (socket.value) checkQuietly();
    return () => clearTimeout(live.timer);
  }, [socket.value]);

  // A plugin that has stopped is started again, and then the Task goes on by itself.
  useEffect(() => {
    if (failure?.code !== 503) return;
    const timer = setTimeout(checkQuietly, RETRY_MS);
    return () => clearTimeout(timer);
  }, [failure]);

  return {
    model,
    failure,
    request,
    check,
    isCurrent: () => asked === live.edits,
    restored,
    discard() {
      dropDraft(page);
      setEdits(live.edits = {});
      setRestored(false);
      live.verify = "typed";
      checkQuietly();
    },
    valueOf: (name) => edited(model?.defaults[name], edits[name]),
    setValue(name, value) {
      const { [name]: _, ...others } = live.edits;
      const edit = editOf(value, model?.defaults[name]);
      const next: Edits = live.edits = edit === undefined
        ? others
        : { ...others, [name]: edit };
      setEdits(next);
      keepDraft(page, { edits: next, secrets: live.secrets });
      clearTimeout(live.timer);
      live.timer = Number(setTimeout(checkQuietly, TYPING_PAUSE_MS));
    },
  };
}
