// Runs one script on an emulated RISC-V Pico 2, and prints its output and its pins' edges as JSON.
// Usage: node pico2.mjs RP2350JS_FOLDER FIRMWARE.uf2 LITTLEFS_IMAGE < script.py
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const [library, firmware, disk] = process.argv.slice(2);
const { RP2350, USBCDC, ConsoleLogger } = await import(
  pathToFileURL(`${library}/dist/esm/index.js`)
);
const DISK_START = 1 << 20;
const PATIENCE_NS = 20e9;

const mcu = new RP2350({ coreArch: "riscv" });
// The firmware sets 150 MHz, and the emulator stays at 125.
for (const slice of mcu.pwm.channels) slice.timer.frequency = 150e6;
mcu.logger = new ConsoleLogger(3, false);
await mcu.loadFirmware(firmware);
mcu.flash.set(readFileSync(disk), DISK_START);

const cdc = new USBCDC(mcu.usbCtrl);
const edges = [];
let connected = false;
let output = "";
cdc.onDeviceConnected = () => (connected = true);
cdc.onSerialData = (bytes) => (output += Buffer.from(bytes).toString("latin1"));

function runUntil(done) {
  while (!done()) {
    for (let step = 0; step < 1000; step++) mcu.step();
    if (mcu.clock.nanos > PATIENCE_NS) throw new Error(`the board went quiet after: ${output}`);
  }
}

function send(text, answer) {
  output = "";
  for (const byte of Buffer.from(text)) {
    runUntil(() => !cdc.txFIFO.full);
    cdc.sendSerialByte(byte);
  }
  runUntil(() => output.endsWith(answer));
}

runUntil(() => connected);
send("\r\x03\x01", "raw REPL; CTRL-B to exit\r\n>");
mcu.gpio.forEach((pin, gpio) =>
  pin.addListener((state) => edges.push([Math.round(mcu.clock.nanos), gpio, state])),
);
send(`${readFileSync(0, "utf8")}\x04`, "\x04>");
console.log(JSON.stringify({ output, edges, end: Math.round(mcu.clock.nanos) }));
