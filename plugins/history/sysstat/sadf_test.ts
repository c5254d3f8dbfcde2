// What the real sadf prints is tested in tests/system/history_test.ts.
import { assert, fc, test } from "@tickbird/testing";
import { parseMachine } from "./devices.ts";
import { MEASURES, parseDay } from "./sadf.ts";

const OUTPUT = `600; kbmemfree; 1; kbavail; 30; kbttlmem; 100; kbbuffers; 1;
vm;-1;1;LINUX-RESTART\t(2 CPU)
# hostname;interval;timestamp;CPU;%user;%nice;%system;%iowait;%steal;%idle
vm;60;600;-1;20.00;0.00;5.00;4.00;1.00;70.00
# hostname;interval;timestamp;DEV;tps;rkB/s;wkB/s;dkB/s
vm;60;600;vda;6.00;1.00;2.00;16.00
vm;60;600;vdb;6.00;10.00;20.00;16.00
`;

test("disks are added up, and what was not recorded has no value", () => {
  assert.deepEqual(parseDay(OUTPUT, parseMachine()).readings, [{
    from: 540_000,
    to: 600_000,
    busy: 26,
    waiting: 4,
    memoryTotal: 100 * 1024,
    memoryUsed: 70 * 1024,
    read: 11 * 1024,
    written: 22 * 1024,
    received: undefined,
    sent: undefined,
  }]);
});

test("damaged output gives numbers or nothing", async () => {
  const place = fc.nat(OUTPUT.length);
  await fc.assert(fc.property(place, place, fc.string(), (from, to, junk) => {
    const text = OUTPUT.slice(0, from) + junk + OUTPUT.slice(to);
    for (const reading of parseDay(text, parseMachine()).readings) {
      assert.ok(reading.from < reading.to);
      for (const name of MEASURES) {
        assert.ok(Number.isFinite(reading[name] ?? 0));
      }
    }
  }));
});
