import { definePlugin } from "@tickbird/sdk";
import { ScheduledJobCategory } from "./category/scheduled_job.ts";
import { DefineScheduledJobTask } from "./task/define_job.ts";
import { DefineTimerTask } from "./task/define_timer.ts";
import { DeleteScheduledJobTask } from "./task/delete.ts";
import { ModifyScheduledJobTask } from "./task/modify.ts";
import { PauseScheduledJobTask, ResumeScheduledJobTask } from "./task/pause.ts";
import { RunScheduledJobTask } from "./task/run_now.ts";
import { verifyRun } from "./task/timer_steps.ts";

export { JobRenderers } from "./category/renderers.ts";

export default definePlugin({
  categories: { ScheduledJobCategory },
  tasks: {
    DefineScheduledJobTask,
    DefineTimerTask,
    ModifyScheduledJobTask,
    PauseScheduledJobTask,
    ResumeScheduledJobTask,
    RunScheduledJobTask,
    DeleteScheduledJobTask,
  },
  verifyRun,
});
