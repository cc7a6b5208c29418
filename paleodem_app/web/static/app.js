// Conveniences only: every page works without them.
const form = document.querySelector("main form");

function sendWith(name, value) {
  const field = Object.assign(document.createElement("input"), { type: "hidden", name, value });
  form.append(field);
  form.requestSubmit();
  field.remove();
}

// What was typed and not yet sent goes first, and then the link is followed.
let typed = false;
form?.addEventListener("input", () => { typed = true; });
document.querySelector("header")?.addEventListener("click", (event) => {
  const link = event.target.closest("a, #quit");
  if (!link || !typed || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  sendWith("link", link.pathname ?? new URL(link.form.action).pathname);
});

// A choice takes effect at once. With the keyboard, arrows only browse: Enter confirms.
let byKeyboard = false;
addEventListener("keydown", (event) => {
  byKeyboard = true;
  if (!form || event.key !== "Enter" || !event.target.matches("select, input:not([type=file])")) return;
  event.preventDefault();
  choose(event.target);
});
addEventListener("pointerdown", () => { byKeyboard = false; });
form?.addEventListener("change", ({ target }) => {
  // Several boxes of a checklist are ticked in a row, and go with the next thing sent.
  if (target.closest(".checklist")) return;
  if (target.type === "file" || (!byKeyboard && target.matches("select, [type=radio], [type=checkbox]"))) choose(target);
});
form?.addEventListener("submit", ({ submitter }) => {
  sessionStorage.setItem("scroll", scrollY);
  sessionStorage.setItem("unfolded", JSON.stringify([...form.querySelectorAll("details[id][open]")].map(({ id }) => id)));
  document.body.classList.toggle("busy", submitter?.name !== "save");
});
addEventListener("pageshow", ({ persisted }) => {
  document.body.classList.remove("busy");
  if (persisted) form?.reset();
});

// A control that only opens the next one leads there, and any other sends the form.
function choose(control) {
  const fields = [...form.querySelectorAll("input[type=text], textarea")];
  const menu = control.closest(".menu");
  if (control.matches("select") && control.value === "?") {
    menu.querySelector("input").focus();
  } else if (control.matches("[data-waits]") || (control.name.startsWith("from-") && control.value)) {
    fields[fields.indexOf(control) + 1].focus();
  } else {
    sendWith("focus", (menu?.querySelector("select") ?? control).id);
  }
}

// After a change, the user is brought to what is new, or else back to where they were.
const again = document.getElementById(form?.dataset.focus);
const question = document.querySelector(".question");
const notices = document.getElementById("notices");
if (again) {
  for (const id of JSON.parse(sessionStorage.getItem("unfolded") ?? "[]")) {
    if (/^(folded|unused)-/.test(id)) document.getElementById(id)?.setAttribute("open", "");
  }
  for (let fold = again.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}
if (question) {
  question.querySelector("button, select, input:not([type=hidden])")?.focus({ preventScroll: true });
} else if (notices) {
  notices.focus({ preventScroll: true });
} else if (again) {
  scrollTo(0, Number(sessionStorage.getItem("scroll")));
  again.focus();
}

// A file may be dropped anywhere. The panel on which it falls may propose its role.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length || event.target.type === "file") return;
  event.preventDefault();
  const place = event.target.closest?.("[data-drop]")?.dataset.drop;
  const chooser = document.getElementById(place) ?? document.getElementById("files");
  if (!chooser) return;
  chooser.files = event.dataTransfer.files;
  chooser.form.requestSubmit();
});

const bar = document.getElementById("progress");
async function follow() {
  const news = await (await fetch(bar.dataset.address)).json();
  if (news.done) return location.reload();
  if (news.label) {
    bar.value = news.progress;
    bar.labels[0].textContent = news.label;
  }
  return follow();
}
// The page reloads itself until this script takes over, and again if it loses the server.
if (bar) {
  addEventListener("load", () => setTimeout(() => {
    stop();
    follow().catch(() => setTimeout(() => location.reload(), 2000));
  }));
}
