//! One self-contained HTML page.

use minijinja::{AutoEscape, Environment, context};

use super::{Table, escape};

const STYLE: &str = include_str!("page.css");
const TABLE: &str = include_str!("table.html");
/// The page loads nothing and runs nothing, whatever text gets into it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A page that is built from top to bottom. All text is escaped, except in [`html`](Self::html).
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    headings: Vec<String>,
    body: String,
}

impl Page {
    /// A page with only its title.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), headings: Vec::new(), body: String::new() }
    }

    /// Starts a section, which the page's navigation lists.
    pub fn section(&mut self, heading: &str) -> &mut Self {
        let (number, heading) = (self.headings.len(), escape(heading));
        self.html(&format!("<h2 id=\"section-{number}\">{heading}</h2>"));
        self.headings.push(heading);
        self
    }

    /// Adds a paragraph.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.html(&format!("<p>{}</p>", escape(text)))
    }

    /// Adds a row of named figures.
    pub fn facts(&mut self, facts: &[(&str, String)]) -> &mut Self {
        let fact = |(name, value): &(&str, String)| {
            format!("<div><dt>{}</dt><dd>{}</dd></div>", escape(name), escape(value))
        };
        self.html(&format!("<dl>{}</dl>", facts.iter().map(fact).collect::<String>()))
    }

    /// Adds a table.
    pub fn table(&mut self, table: &Table) -> &mut Self {
        let mut templates = Environment::new();
        templates.set_auto_escape_callback(|_| AutoEscape::Html);
        let html = templates.render_str(TABLE, context! { ..table.template_values() });
        self.html(&html.expect("the embedded template is valid"))
    }

    /// Adds a picture made by this module, with its caption.
    pub fn figure(&mut self, svg: &str, caption: &str) -> &mut Self {
        self.html(&format!("<figure>{svg}<figcaption>{}</figcaption></figure>", escape(caption)))
    }

    /// Adds pictures with their captions, side by side where there is room.
    pub fn figures(&mut self, figures: &[(String, String)]) -> &mut Self {
        self.html("<div class=\"figures\">");
        for (svg, caption) in figures {
            self.figure(svg, caption);
        }
        self.html("</div>")
    }

    /// Adds preformatted text.
    pub fn code(&mut self, text: &str) -> &mut Self {
        self.html(&format!("<pre>{}</pre>", escape(text)))
    }

    /// Adds a unified diff, coloured by line.
    pub fn diff(&mut self, diff: &str) -> &mut Self {
        let line = |line: &str| {
            let class = match line.as_bytes().first() {
                Some(b'+') => "added",
                Some(b'-') => "removed",
                Some(b'@') => "hunk",
                _ => "kept",
            };
            format!("<span class=\"{class}\">{}\n</span>", escape(line))
        };
        self.html(&format!("<pre>{}</pre>", diff.lines().map(line).collect::<String>()))
    }

    /// Adds what `fill` adds, hidden until the reader opens it.
    pub fn folded(&mut self, summary: &str, fill: impl FnOnce(&mut Self)) -> &mut Self {
        fill(self.html(&format!("<details><summary>{}</summary>", escape(summary))));
        self.html("</details>")
    }

    /// Adds markup as it is. Pass any text from outside through [`escape`] first.
    pub fn html(&mut self, markup: &str) -> &mut Self {
        self.body.extend([markup, "\n"]);
        self
    }

    /// The whole document.
    pub fn render(&self) -> String {
        let Self { title, headings, body } = self;
        let link = |(number, heading)| format!("<a href=\"#section-{number}\">{heading}</a>");
        let links: String = headings.iter().enumerate().map(link).collect();
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <h1>{title}</h1>\n<nav>{links}</nav>\n{body}</body>\n</html>\n"
        )
    }
}
