//! A report's contents, as HTML or as Markdown. All text is escaped on its way out.

use super::plot::Figure;
use crate::Error;
use crate::lab::table::{Table, html, markdown};

const STYLE: &str = include_str!("page.css");

enum Block {
    Heading(&'static str),
    Text(String),
    Table(Table),
    Figure(Figure),
}

/// A file that the Markdown links to.
struct Attachment {
    name: String,
    about: String,
    contents: Vec<u8>,
}

pub(super) struct Document {
    title: &'static str,
    blocks: Vec<Block>,
    attachments: Vec<Attachment>,
}

impl Document {
    pub(super) fn new(title: &'static str) -> Self {
        Self { title, blocks: Vec::new(), attachments: Vec::new() }
    }

    pub(super) fn heading(&mut self, text: &'static str) {
        self.blocks.push(Block::Heading(text));
    }

    pub(super) fn text(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Text(text.into()));
    }

    /// Adds `table`, unless it has no rows.
    pub(super) fn table(&mut self, table: Table) {
        self.blocks.extend((!table.is_empty()).then_some(Block::Table(table)));
    }

    /// Adds `figure`, unless it has nothing to show.
    pub(super) fn figure(&mut self, mut figure: Figure) {
        figure.panels.retain(|panel| !panel.is_empty());
        self.blocks.extend((!figure.panels.is_empty()).then_some(Block::Figure(figure)));
    }

    /// Adds a file to the list that ends the Markdown.
    pub(super) fn attach(&mut self, name: &str, about: &str, contents: Vec<u8>) {
        self.attachments.push(Attachment { name: name.into(), about: about.into(), contents });
    }

    /// One page that runs no script and fetches nothing.
    pub(super) fn to_html(&self) -> Result<String, Error> {
        let title = self.title;
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n"
        );
        for block in &self.blocks {
            page += &match block {
                Block::Heading(text) => format!("<h2>{}</h2>\n", html(text)),
                Block::Text(text) => format!("<p>{}</p>\n", html(text)),
                Block::Table(table) => table.to_html(),
                Block::Figure(figure) => {
                    format!(
                        "<figure role=\"img\" aria-label=\"{}\">\n{}</figure>\n",
                        html(figure.about),
                        figure.to_svg()?
                    )
                }
            };
        }
        Ok(page + "</body>\n</html>\n")
    }

    /// The names and contents of `README.md`, its figures and its attachments.
    pub(super) fn into_markdown(self) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let (mut page, mut files) = (format!("# {}\n", self.title), Vec::new());
        for block in self.blocks {
            page += &match block {
                Block::Heading(text) => format!("\n## {text}\n"),
                Block::Text(text) => format!("\n{}\n", markdown(&text)),
                Block::Table(table) => format!("\n{}", table.to_markdown()),
                Block::Figure(figure) => {
                    files.push((format!("{}.svg", figure.name), figure.to_svg()?.into()));
                    format!("\n![{}]({}.svg)\n", figure.about, figure.name)
                }
            };
        }
        page += "\n";
        for Attachment { name, about, contents } in self.attachments {
            page += &format!("- [{name}]({name}): {}\n", markdown(&about));
            files.push((name, contents));
        }
        files.push(("README.md".into(), page.into()));
        Ok(files)
    }
}
