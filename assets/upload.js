// Sending each correction that is clicked in an upload's preview, and showing the next preview
// where the last one was.
(() => {
  const dash = (window.dash_clientside ??= {});
  const upload = ((dash.popcompare ??= {}).upload ??= {});

  let edits = [];
  // What a new preview takes over from the last: focus, scrolling, open lists and unsent typing.
  let kept = {};

  const find = (selector) => document.querySelector(`#upload-preview ${selector}`);
  const findAll = (selector) => [...document.querySelectorAll(`#upload-preview ${selector}`)];
  const named = (name) => findAll("[data-name]").find(({ dataset }) => dataset.name === name);

  document.addEventListener("click", (event) => {
    const question = event.target.closest("[data-confirm]")?.dataset.confirm;
    if (question && !confirm(question)) event.stopPropagation();
  }, true);

  upload.startPreview = ({ keepEdits }) => {
    if (!keepEdits) edits = [];
    kept = { isNewFile: true };
    dash.set_props("upload-edits", { data: edits });
  };

  function rememberScrolling() {
    const grid = find(".file-grid");
    if (grid && kept.scroll) kept.scroll = [grid.scrollLeft, grid.scrollTop];
    if (grid && kept.gridTop !== undefined) kept.gridTop = grid.getBoundingClientRect().top;
  }
  document.addEventListener("scroll", rememberScrolling, true);

  function sendEdits(list, source) {
    edits = list;
    const isInGrid = source.closest("[data-file-grid], #upload-undo") && !list.at(-1)?.set?.header;
    kept = {
      focus: source.dataset.focusAfter ?? source.dataset.name ?? "preview",
      open: findAll("details[open][data-name]").map(({ dataset }) => dataset.name),
      filter: find(".row-filter")?.value,
      ...(isInGrid && { scroll: [0, 0], gridTop: 0 }),
    };
    rememberScrolling();
    dash.set_props("upload-edits", { data: edits });
  }

  document.addEventListener("click", ({ target }) => {
    if (target.closest("#upload-save")) kept.isAdding = true;
    if (target.closest("[data-show-asked]")) return showAskedMenu({ focus: true });
    const button = target.closest(".upload button:is([data-correction], [data-undo])");
    if (!button) return;
    const { correction, undo } = button.dataset;
    if (correction) sendEdits([...edits, JSON.parse(correction)], button);
    else sendEdits(undo === "last" ? edits.slice(0, -1) : [], button);
  }, true);

  document.addEventListener("change", ({ target }) => {
    if (target.matches(".upload [type=radio]")) return sendEdits([], target);
    if (target.matches(".row-filter")) return upload.filterRows(target.closest("table"), (kept.filter = target.value));
    if (!target.matches("#upload-preview [data-option]")) return;
    const { value, dataset: { option, column } } = target;
    const ownEdit = target.selectedOptions?.[0].dataset.correction;
    const edit = column === undefined ? { set: { [option]: value } } : { option, column, value };
    // A half-typed field also reports a change as a new preview removes it.
    queueMicrotask(() => target.isConnected && sendEdits([...edits, ownEdit ? JSON.parse(ownEdit) : edit], target));
  });

  // The user may move on, or type in another field, while the server reads the file again.
  function rememberFocus({ type, target }) {
    if (!target.matches?.("#upload-preview [data-name]")) return;
    kept.focus = target.dataset.name;
    if (type === "input" && target.type === "text") kept.typed = { name: target.dataset.name, text: target.value };
  }
  document.addEventListener("focusin", rememberFocus);
  document.addEventListener("input", rememberFocus);

  // A field whose text was put back by a script reports no change of its own.
  function restoreTyping({ name, text }) {
    const field = named(name);
    if (!field || field.value === text) return;
    field.value = text;
    field.addEventListener("blur", () => field.value === text && field.dispatchEvent(new Event("change", { bubbles: true })), { once: true });
  }

  // The left edge that brings a column just clear of the pinned ones.
  function scrollLeftFor(grid, heading) {
    const pinned = [...grid.querySelectorAll("thead th")].filter((cell) => getComputedStyle(cell).left !== "auto");
    return heading.offsetLeft - pinned.reduce((width, cell) => width + cell.offsetWidth, 0);
  }

  function revealColumn(grid, heading) {
    const left = scrollLeftFor(grid, heading);
    const isHidden = left < grid.scrollLeft || heading.offsetLeft + heading.offsetWidth > grid.scrollLeft + grid.clientWidth;
    if (isHidden) grid.scrollLeft = left;
  }

  function showAskedMenu({ focus }) {
    const menu = find(".asked");
    if (!menu) return;
    const grid = menu.closest(".file-grid");
    if (grid) revealColumn(grid, menu.closest("th"));
    if (!focus) return;
    (grid ?? menu).scrollIntoView({ block: "nearest" });
    menu.focus({ preventScroll: true });
  }

  function drawGrid(box) {
    const grid = upload.fileGrid(JSON.parse(box.dataset.fileGrid));
    box.replaceChildren(grid);
    upload.filterRows(grid.firstChild, kept.filter ?? "");
    const headHeight = grid.querySelector("thead").offsetHeight;
    const firstColumn = grid.querySelector("thead .row-fate").nextSibling;
    // So that what takes the focus is not hidden under the pinned cells.
    grid.style.setProperty("--head-height", `${headHeight}px`);
    grid.style.setProperty("--pinned-width", `${firstColumn.offsetLeft - scrollLeftFor(grid, firstColumn)}px`);
    if (kept.scroll) return grid.scrollTo(...kept.scroll);
    // In a wide or long file, the columns that are read and the first problem may be out of sight.
    const [figures, problem] = [grid.querySelector("thead .figures"), grid.querySelector("tr.problem")];
    if (figures && grid.clientWidth > 800) revealColumn(grid, figures);
    if (problem && problem.offsetTop + problem.offsetHeight > grid.clientHeight) grid.scrollTop = problem.offsetTop - headHeight - problem.offsetHeight;
  }

  function restorePlace(preview, answer) {
    for (const name of kept.open ?? []) named(name)?.setAttribute("open", "");
    if (kept.focus && document.activeElement === document.body) (named(kept.focus) ?? answer).focus({ preventScroll: true });
    if (kept.typed) restoreTyping(kept.typed);
    const grid = find(".file-grid");
    if (grid && kept.gridTop !== undefined) window.scrollBy(0, grid.getBoundingClientRect().top - kept.gridTop);
    const isAboveView = preview.getBoundingClientRect().top < 0;
    const isNewQuestion = find("#upload-question") && kept.gridTop === undefined;
    if (kept.isNewFile || (isNewQuestion && isAboveView)) preview.scrollIntoView({ block: "start" });
    if (!kept.scroll) showAskedMenu({ focus: false });
    kept.isNewFile = false;
  }

  // Each preview has its own stamp, so that its grid and menus are drawn only once.
  function initializePreview(preview) {
    const answer = preview?.querySelector("[data-answer]");
    if (!answer || answer.initializedFor === answer.dataset.answer) return;
    answer.initializedFor = answer.dataset.answer;
    for (const box of findAll("[data-menus]")) box.replaceChildren(...JSON.parse(box.dataset.menus).map(upload.fileMenu));
    findAll("[data-file-grid]").forEach(drawGrid);
    restorePlace(preview, answer);
  }

  const uploaders = document.getElementsByClassName("uploader");
  new MutationObserver(() => {
    // dcc.Upload's input cannot be given a label.
    uploaders[0]?.querySelector("input:not([aria-label])")?.setAttribute("aria-label", "Your files");
    if (uploaders[0]) return initializePreview(document.getElementById("upload-preview"));
    if (kept.isAdding) window.scrollTo(0, 0); // the results open at their top
    [edits, kept] = [[], {}];
    upload.forgetFiles?.();
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-answer"] });
})();
