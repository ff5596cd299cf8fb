//! A report's contents, as HTML or as Markdown. All text is escaped on its way out.

use crate::Error;
use crate::lab::present::plot::Figure;
use crate::lab::table::{Table, html, markdown};

const STYLE: &str = include_str!("page.css");

/// How each SVG file of a report ends, so that a later report knows that it may replace it.
pub(super) const SVG_MARK: &str = "<!-- written by fdgs -->\n";

enum Block {
    Heading(&'static str),
    Text(String),
    Table(Table),
    Figure(Figure),
}

/// A file that the page links to.
struct Attachment {
    file: File,
    about: String,
}

/// A file of a report.
#[derive(Clone, Debug)]
pub(super) struct File {
    pub(super) name: String,
    pub(super) contents: Vec<u8>,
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

    /// Adds a file to the list that ends the page.
    pub(super) fn attach(&mut self, name: &str, about: &str, contents: Vec<u8>) {
        self.attachments
            .push(Attachment { file: File { name: name.into(), contents }, about: about.into() });
    }

    /// `index.html` with the figures in it, then the same as files, and the attachments.
    pub(super) fn into_html(self) -> Result<Vec<File>, Error> {
        let page = self.html()?;
        self.with_page("index.html", page)
    }

    /// `README.md`, its figures and its attachments.
    pub(super) fn into_markdown(self) -> Result<Vec<File>, Error> {
        let page = self.markdown();
        self.with_page("README.md", page)
    }

    fn with_page(self, name: &str, page: String) -> Result<Vec<File>, Error> {
        let mut files = vec![File { name: name.into(), contents: page.into() }];
        for block in self.blocks {
            if let Block::Figure(figure) = block {
                files.push(File {
                    name: format!("{}.svg", figure.name),
                    contents: figure.to_svg()?.into(),
                });
            }
        }
        files.extend(self.attachments.into_iter().map(|attachment| attachment.file));
        for svg in files.iter_mut().filter(|file| file.name.ends_with(".svg")) {
            svg.contents.extend(SVG_MARK.as_bytes());
        }
        Ok(files)
    }

    /// One page that runs no script and fetches nothing.
    fn html(&self) -> Result<String, Error> {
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
        for Attachment { file: File { name, .. }, about } in &self.attachments {
            page += &format!("<p><a href=\"{name}\">{name}</a>: {}</p>\n", html(about));
        }
        Ok(page + "</body>\n</html>\n")
    }

    fn markdown(&self) -> String {
        let mut page = format!("# {}\n", self.title);
        for block in &self.blocks {
            page += &match block {
                Block::Heading(text) => format!("\n## {text}\n"),
                Block::Text(text) => format!("\n{}\n", markdown(text)),
                Block::Table(table) => format!("\n{}", table.to_markdown()),
                Block::Figure(figure) => format!("\n![{}]({}.svg)\n", figure.about, figure.name),
            };
        }
        page += "\n";
        for Attachment { file: File { name, .. }, about } in &self.attachments {
            page += &format!("- [{name}]({name}): {}\n", markdown(about));
        }
        page
    }
}
