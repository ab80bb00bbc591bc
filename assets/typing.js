// A number is sent at each pause in typing, so it may be only half typed.
(() => {
  const dash = (window.dash_clientside ??= {});

  // "-" on the way to "-10" is held back with a hint, where the server would refuse the whole page.
  const hinted = new Set();
  (dash.popcompare ??= {}).withinBounds = (id, text, [low, high]) => {
    const [name, within] = [JSON.stringify(id), text === "" || (Number(text) >= low && Number(text) <= high)];
    if (!within) hinted.add(name);
    if (!within || hinted.delete(name)) dash.set_props(id, { error: within ? null : `Enter a number from ${low} to ${high}.` });
    return within;
  };

  // The server's response redraws "1." as "1", and the next key would make 15 of 1.5. So the text is put back.
  let typed = null;
  document.addEventListener("input", ({ target }) => {
    if (target.matches(".mantine-NumberInput-input")) typed = { field: target, text: target.value, served: target.dataset.state };
  }, true);
  // Any of these may change the number by other means.
  for (const name of ["keydown", "pointerdown", "focusout", "popstate"]) addEventListener(name, () => (typed = null), true);

  // React overrides the field's own setter, and would take a value set through it for its own.
  const { set } = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value");
  new MutationObserver(() => {
    // Once for each response: the field may refuse the text, as it does letters.
    if (!typed || typed.field.dataset.state === typed.served || typed.field.value === typed.text) return;
    set.call(typed.field, typed.text);
    typed.field.dispatchEvent(new Event("input", { bubbles: true }));
  }).observe(document.body, { subtree: true, attributeFilter: ["value"] });
})();
