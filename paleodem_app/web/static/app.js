// Conveniences only: every page works without them.
const form = document.querySelector("main form");

function sendWith(name, value) {
  const field = Object.assign(document.createElement("input"), { type: "hidden", name, value });
  form.append(field);
  form.requestSubmit();
  field.remove();
}

function send(control) {
  sessionStorage.setItem("scroll", scrollY);
  sendWith("focus", control.id);
}

// What was typed and not yet sent goes first, and then the link is followed.
let typed = false;
form?.addEventListener("input", () => { typed = true; });
document.querySelector("header")?.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || !typed || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  sendWith("link", link.pathname);
});

// A choice takes effect at once. With the keyboard, arrows only browse: Enter confirms.
let byKeyboard = false;
addEventListener("keydown", (event) => {
  byKeyboard = true;
  if (event.key === "Enter" && event.target.matches("select, input:not([type=file])")) {
    event.preventDefault();
    send(event.target);
  }
});
addEventListener("pointerdown", () => { byKeyboard = false; });
form?.addEventListener("change", ({ target }) => {
  if (target.type === "file" || (!byKeyboard && target.matches("select, [type=radio], [type=checkbox]"))) send(target);
});
form?.addEventListener("submit", ({ submitter }) => document.body.classList.toggle("busy", submitter?.name !== "save"));
addEventListener("pageshow", () => document.body.classList.remove("busy"));

const again = document.getElementById(form?.dataset.focus);
const question = document.querySelector(".question:not(.optional)");
again?.closest("details")?.setAttribute("open", "");
if (question) {
  question.querySelector("button, select, input:not([type=hidden])")?.focus();
} else if (again) {
  again.focus({ preventScroll: true });
  scrollTo(0, Number(sessionStorage.getItem("scroll")));
}

// A file may be dropped anywhere on the page.
const chooser = document.getElementById("site_file") ?? document.getElementById("reference_file");
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!chooser || !event.dataTransfer.files.length || event.target.type === "file") return;
  event.preventDefault();
  chooser.files = event.dataTransfer.files;
  form.requestSubmit();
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
