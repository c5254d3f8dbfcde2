import { definePlugin } from "@tickbird/sdk";
import { RecordingCategory } from "./category/recording.ts";
import { RecordHistoryTask } from "./task/record_history.ts";

export { HistoryPage } from "./page/history.ts";

export default definePlugin({
  categories: { RecordingCategory },
  tasks: { RecordHistoryTask },
});
