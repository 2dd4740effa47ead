// A link within the page loads nothing, so the theme would leave a phone's drawer over the text.
document.addEventListener("click", (event) => {
  event.target.closest("dialog[id$=sidebar-modal] a[href]")?.closest("dialog").close();
});

// From disk, a browser ignores `download` on a link to a file, and shows a notebook as raw JSON.
document.addEventListener("DOMContentLoaded", () => {
  if (location.protocol !== "file:") return;
  for (const link of document.querySelectorAll("a[data-content]")) {
    link.href = `data:application/octet-stream;base64,${link.dataset.content}`;
  }
});

// A word of code that fits any line is marked for book.css, which cannot measure text.
document.addEventListener("DOMContentLoaded", () => {
  for (const word of document.querySelectorAll("code > span.pre")) {
    word.classList.toggle("short", word.textContent.length <= 24);
  }
});
