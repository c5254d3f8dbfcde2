import { definePlugin } from "@tickbird/sdk";
import { ServerCertificateCategory } from "./category/certificate.ts";
import { HostCategory } from "./category/host.ts";
import { SampleCategory } from "./category/sample.ts";
import { TimeZoneCategory } from "./category/time_zone.ts";
import { systemManager } from "./system_manager.ts";
import { SetHostNameTask, verifyUndo } from "./task/host_name.ts";
import {
  CancelShutdownTask,
  RebootTask,
  ShutDownTask,
  verifyRun,
} from "./task/power.ts";
import { SetTimeZoneTask } from "./task/time_zone.ts";

export { CertificateRenderers } from "./category/certificate.ts";
export { HostRenderers } from "./category/host_renderers.ts";
export {
  CertificateAttention,
  DiskAttention,
  HostAttention,
  ServiceAttention,
  UpdateAttention,
} from "./page/attention.ts";
export { OverviewPage } from "./page/overview.ts";

export default definePlugin({
  categories: {
    HostCategory,
    SampleCategory,
    ServerCertificateCategory,
    TimeZoneCategory,
  },
  tasks: {
    SetHostNameTask,
    SetTimeZoneTask,
    RebootTask,
    ShutDownTask,
    CancelShutdownTask,
  },
  classes: { "sysadm/systemmanager": systemManager },
  verifyRun,
  verifyUndo,
});
