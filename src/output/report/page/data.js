// What the program has put in the page.

export const page = JSON.parse(document.getElementById("data").textContent);
