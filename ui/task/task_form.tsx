import { CircleQuestionMark, SquareTerminal } from "lucide-preact";
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { FormModel } from "../../host/shared/messages/views.ts";
import { Dialog } from "../nodes/dialog.tsx";
import { Draw } from "../nodes/draw.tsx";
import { Faces } from "../nodes/links.tsx";
import { Segments } from "../nodes/segments.tsx";
import { Notice } from "../nodes/states.tsx";
import { socket } from "../state/link.ts";
import { goBack } from "../state/router.ts";
import { t } from "../state/session.ts";
import { useTitle } from "../state/title.ts";
import { ChooseAgain } from "./choose_again.tsx";
import { Commands } from "./commands.tsx";
import { dropDraft } from "./drafts.ts";
import { hasField, PartList } from "./parts.tsx";
import { TaskHeader } from "./task_header.tsx";
import { type Guide, useGuide } from "./use_guide.ts";
import { isFinal, useSubmit } from "./use_submit.ts";
import type { TaskState } from "./use_task.ts";
import { RevertAfter } from "./revert_after.tsx";

function StayOrGoOn(
  { guide: { objection, stay, goOn } }: { guide: Guide },
): JSX.Element {
  return (
    <Dialog label={t("guide.problem")} onClose={stay}>
      <h2>{t("guide.problem")}</h2>
      <p>{objection}</p>
      <div class="buttons">
        <button type="button" class="button primary" onClick={stay}>
          {t("guide.stay")}
        </button>
        <button type="button" class="button" onClick={goOn}>
          {t("guide.goOn")}
        </button>
      </div>
    </Dialog>
  );
}

/** The press of Enter that opened a Task, or turned a page, must not also confirm it. */
function ignoreHeldEnter(event: KeyboardEvent): void {
  const isText = event.target instanceof HTMLTextAreaElement;
  if (event.key === "Enter" && event.repeat && !isText) event.preventDefault();
}

/** A Task's Form and Guide. */
export function TaskForm(
  { model, state, page }: { model: FormModel; state: TaskState; page: string },
): JSX.Element {
  const { task, pages, preview } = model;
  const form = useRef<HTMLFormElement>(null);
  const [previewing, setPreviewing] = useState(false);
  const [helping, setHelping] = useState(false);
  const [rejections, setRejections] = useState(0);
  const [revertAfter, setRevertAfter] = useState<number | undefined>(undefined);
  const guide = useGuide(state);
  const { busy, objection, submit } = useSubmit(state, {
    page,
    previewing,
    revertAfter,
    onErrors(checked) {
      guide.showErrors(checked);
      setRejections(rejections + 1);
    },
  });
  const parts = guide.page?.parts ?? model.form;
  const hasNext = !!guide.page && guide.index < pages.length - 1;
  const place = guide.page && t("guide.place", guide.index + 1, pages.length);
  useTitle(place ? `${model.title}: ${place}` : model.title);

  useLayoutEffect(() => {
    const find = (selector: string): HTMLElement | null | undefined =>
      form.current?.querySelector(selector);
    (find("[aria-invalid=true]") ?? find(".field :is(input, select, textarea)"))
      ?.focus();
  }, [guide.page?.name, guide.objection, rejections, state.restored]);

  useLayoutEffect(
    () =>
      form.current?.querySelector(".commands")?.scrollIntoView({
        block: "center",
      }),
    [previewing],
  );

  // Most Tasks need no countdown, so for those it is offered only with the preview.
  const isWanted = model.revertAfter > 0 || revertAfter !== undefined;
  const offersRevert = preview?.steps.length
    ? preview.undoable && (isWanted || previewing)
    : isWanted;

  // An error whose field is on another page waits there; one that has no field is shown here.
  const elsewhere = (field?: string): boolean =>
    hasNext && pages.some((other) => hasField(other.parts, field));
  const loose = model.errors.filter(({ field }) =>
    !hasField(parts, field) && !elsewhere(field)
  ).map(({ reason }) => reason);
  const { failure } = state;
  const hasLostItems = failure?.field === "operands" ||
    (failure?.code === 404 && model.operands.length > 0);
  const misfit = hasLostItems && parts.length > 0 && failure?.message;
  const complaints = new Set(
    [failure?.message, ...loose, objection].filter(Boolean),
  );

  return (
    <>
      <TaskHeader model={model}>
        {pages.length > 0 && (
          <Segments
            label={t("form.interface")}
            options={[{ name: "form", label: t("form.form") }, {
              name: "guide",
              label: t("form.guide"),
            }]}
            chosen={guide.page ? "guide" : "form"}
            onChoose={(name) => guide.show(name === "guide")}
          />
        )}
      </TaskHeader>
      <form
        ref={form}
        class="panel task-form"
        noValidate
        onKeyDown={ignoreHeldEnter}
        onSubmit={(event) => {
          event.preventDefault();
          if (hasNext) guide.next();
          else void submit();
        }}
      >
        {model.notice && <Notice tone="warning">{model.notice}</Notice>}
        {state.restored && (
          <Notice tone="neutral">
            <div class="restored">
              {t("form.restored")}
              <button type="button" class="button" onClick={state.discard}>
                {t("form.discard")}
              </button>
            </div>
          </Notice>
        )}
        <Faces faces={model.operands} />
        {model.intro && (!guide.page || guide.index === 0) && (
          <div>
            <Draw node={model.intro} />
          </div>
        )}
        {guide.page && (
          <div class="guide-place">
            <progress
              value={guide.index + 1}
              max={pages.length}
              aria-label={place}
            />
            <small>{place}</small>
            <h2>{guide.page.title}</h2>
          </div>
        )}
        {parts.length > 0 && (
          <PartList key={state.restored} parts={parts} state={state} />
        )}
        {previewing && (preview
          ? <Commands captions={preview.captions} />
          : <p class="intro">{t("preview.incomplete")}</p>)}
        {offersRevert && !hasNext && (
          <RevertAfter
            seconds={revertAfter ?? model.revertAfter}
            onChoose={setRevertAfter}
          />
        )}
        {(preview ? isFinal(model) : model.final) && !hasNext && (
          <Notice tone="warning">{t("form.final")}</Notice>
        )}
        {[...complaints].map((reason) => (
          <Notice key={reason} tone="danger">
            {reason === misfit
              ? (
                <div class="restored">
                  {reason}
                  <ChooseAgain page={page} />
                </div>
              )
              : reason}
          </Notice>
        ))}
        {helping && (
          <Notice tone="neutral">
            <Draw node={model.help ?? task.description} />
          </Notice>
        )}
        <footer class="buttons">
          <button
            type="submit"
            class={`button ${
              task.destructive && !hasNext ? "danger" : "primary"
            }`}
            aria-busy={busy}
            disabled={!socket.value || (!!model.notice && !hasNext)}
          >
            {hasNext ? t("guide.next") : model.okLabel ?? t("form.ok")}
          </button>
          {guide.page && guide.index > 0 && (
            <button type="button" class="button" onClick={guide.previous}>
              {t("guide.previous")}
            </button>
          )}
          <button
            type="button"
            class="button"
            onClick={() => {
              dropDraft(page);
              goBack();
            }}
          >
            {t("form.cancel")}
          </button>
          <button
            type="button"
            class="button quiet push"
            aria-expanded={previewing}
            onClick={() => setPreviewing(!previewing)}
          >
            <SquareTerminal class="icon" aria-hidden />
            {t("preview.title")}
          </button>
          <button
            type="button"
            class="button quiet"
            aria-expanded={helping}
            onClick={() => setHelping(!helping)}
          >
            <CircleQuestionMark class="icon" aria-hidden />
            {t("form.help")}
          </button>
        </footer>
      </form>
      {guide.objection && <StayOrGoOn guide={guide} />}
    </>
  );
}
