// The bar that follows a run, whichever view is shown, and the buttons that start one.
import { button, fill, h, link, sentence } from "./dom.js";
import { act, address, ask, say, store } from "./store.js";

const STAGES = { smc: "sampling models", "levenberg-marquardt": "refining the best model", report: "writing the report", sites: "doing the sites", maps: "making the maps", deliverable: "writing the client's files" };
const bar = document.querySelector("#run");
const [words, progress] = [h("span"), h("progress", { "aria-label": "Progress" })];
let [timer, isRunning, isCancelling, isDismissed] = [null, false, false, false];

const cancel = button("Cancel", () => {
  [isCancelling, cancel.disabled, words.textContent] = [true, true, "Cancelling…"];
  ask("cancel").then(follow, (error) => say(error.message, true));
});
const dismiss = button("×", () => (bar.hidden = isDismissed = true), { "aria-label": "Dismiss the run's notice" });

function drawEnding({ state, reason, delivered, site }) {
  bar.hidden = isDismissed || !(reason || delivered);
  words.textContent = delivered ? `The client's files are in ${delivered}. ${reason ?? ""}` : state === "failed" ? `${site ?? "The run"} failed: ${reason}` : (reason ?? "");
  const zip = delivered && `${(site ?? store.state.folder).replace(/[\\/:*?"<>|]+/g, "")}.zip`;
  fill(bar, words, delivered && [link("Open its report", address("report", `${delivered}/report.html`), { target: "_blank" }), link("Save them as ZIP", address("zip", delivered), { download: zip })], dismiss);
}

export async function follow() {
  clearTimeout(timer);
  const status = await ask("progress");
  const wasRunning = isRunning;
  isRunning = ["running", "cancelling"].includes(status.state);
  bar.classList.toggle("failed", status.state === "failed" || (status.state === "done" && "reason" in status));
  for (const each of document.querySelectorAll("button.run, #deliver")) each.disabled = isRunning;
  if (!isRunning) {
    isCancelling = false;
    drawEnding(status);
    return wasRunning && store.onchange();
  }
  cancel.disabled = isCancelling ||= status.state === "cancelling";
  words.textContent = isCancelling ? "Cancelling…" : `${status.site ? `${status.site}: ${STAGES[status.stage] ?? status.stage}` : sentence(STAGES[status.stage] ?? status.stage)}…`;
  if (status.fraction) progress.value = status.fraction;
  else progress.removeAttribute("value");
  if (!cancel.isConnected) fill(bar, words, progress, cancel);
  bar.hidden = false;
  clearTimeout(timer);
  timer = setTimeout(() => follow().catch((error) => say(error.message, true)), isCancelling ? 80 : 300);
}

export async function start(request) {
  if (!(await act("run", request))) return;
  [isRunning, isDismissed] = [true, false];
  await follow();
}

export const runButton = (label, request) => button(label, () => start(request), { disabled: isRunning }, ".primary.run");
