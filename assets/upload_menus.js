// The menus that correct a whole uploaded file, from the data of components/screen/upload_menus.py,
// and the helpers that build the preview's elements.
// A menu or button only describes its correction in data- attributes; upload.js sends it.
(() => {
  const upload = (((window.dash_clientside ??= {}).popcompare ??= {}).upload ??= {});

  function element(tag, properties = {}, ...children) {
    const { data = {}, ...others } = properties;
    const made = Object.assign(document.createElement(tag), others);
    Object.assign(made.dataset, data);
    made.append(...children.filter((child) => child != null));
    return made;
  }

  const options = (pairs) => pairs.map(([value, label]) => element("option", { value }, label));

  // Entries that make an edit of their own, rather than set their menu's option.
  const editGroup = (label, edits) =>
    element("optgroup", { label }, ...edits.map(([text, edit]) => element("option", { data: { correction: JSON.stringify(edit) } }, text)));

  function markControl(control, { corrected, asked }) {
    control.classList.toggle("corrected", corrected);
    control.classList.toggle("asked", asked);
    if (asked) control.setAttribute("aria-describedby", "upload-question");
    return control;
  }

  function fileMenu(menu) {
    const properties = { data: { option: menu.option, name: menu.option }, ariaLabel: menu.label };
    const groups = menu.groups.map(([label, edits]) => editGroup(label, edits));
    const [first, ...others] = options(menu.choices);
    const control = first
      ? element("select", properties, first, ...groups, ...others)
      : element("input", { ...properties, type: "text", placeholder: menu.placeholder, defaultValue: menu.value });
    control.value = menu.value;
    if (first) control.title = control.selectedOptions[0].text;
    // The entry that describes the present state is not a value to send.
    if (first && menu.value) control.selectedOptions[0].disabled = true;
    return element("label", { className: `menu ${menu.option}-menu` }, element("span", {}, menu.label), markControl(control, menu));
  }

  Object.assign(upload, { element, options, editGroup, markControl, fileMenu });
})();
