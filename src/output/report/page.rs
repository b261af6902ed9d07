//! Joins a report's contents to the markup, style and scripts in `page/`.

use serde_json::{Value, json};

use super::html::{self, Html};
use crate::output::picture::Figure;
use crate::text::MULTIPLES;

macro_rules! scripts {
    ($($name:literal),*) => { [$(include_str!(concat!("page/", $name, ".js"))),*] };
}

/// Each after those that it imports.
const SCRIPTS: [&str; 13] = scripts!(
    "data", "numbers", "dom", "frames", "fields", "raster", "camera", "scene", "key", "viewer", "chart",
    "history", "main"
);

#[derive(Default)]
pub struct Page {
    pub title: String,
    /// Comes first, and can be read without scripts.
    pub verdict: Html,
    pub viewer: Option<Value>,
    pub history: Option<Value>,
    pub figures: Vec<Figure>,
    /// Comes last.
    pub details: Html,
}

impl Page {
    pub fn into_bytes(self) -> Vec<u8> {
        let multiples: serde_json::Map<_, _> =
            MULTIPLES.iter().map(|(unit, all)| (unit.to_string(), json!(all))).collect();
        let mut data = json!({ "multiples": multiples, "figures": self.figures });
        (data["viewer"], data["history"]) = (self.viewer.into(), self.history.into());
        // The modules become one, so they need not import each other.
        let lines =
            SCRIPTS.iter().flat_map(|script| script.lines()).filter(|line| !line.starts_with("import "));
        let script: Vec<&str> = lines.map(|line| line.strip_prefix("export ").unwrap_or(line)).collect();
        let title = html::escape(&self.title);
        let contents = [
            ("<title>", title.clone()),
            ("<style>", include_str!("page/page.css").into()),
            ("<h1>", title),
            ("<section id=\"verdict\">", self.verdict.into()),
            ("<section id=\"details\">", self.details.into()),
            // With no `<` in it, nothing that a user wrote can end this element.
            ("<script id=\"data\" type=\"application/json\">", data.to_string().replace('<', "\\u003c")),
            ("<script type=\"module\">", script.join("\n")),
        ];
        let (mut page, mut rest) = (String::new(), include_str!("page/page.html"));
        for (tag, content) in contents {
            let (before, after) = rest.split_once(tag).expect("the page has these tags, in this order");
            page.extend([before, tag, &content]);
            rest = &after[after.find("</").unwrap_or(0)..];
        }
        (page + rest).into_bytes()
    }
}
